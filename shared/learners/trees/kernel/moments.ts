// Each row's gradient and hessian, rounded to integers and packed so that one addition sums them all. Integer sums
// are exact: they do not depend on the order of the rows, and a histogram can be subtracted from its parent's.
//
//   narrow, 8 bytes:  gradient << lowBits | hessian       (the hessian doubles as the row count)
//   wide, 16 bytes:   gradient,  hessian << lowBits | rows
//
// "Gradient" is the residual, the direction in which the score should move. Scales come from sums, not from the
// largest value, so every bit is used and no sum can overflow.
import { allocate, at, put } from './memory';
import { Node } from './node';
import { repeats, weights } from './sample';
import { hasWideCells, hessiansVary, labelUnit } from './settings';
import { rowCount } from './table';

/** Adding 1.5 x 2^52 to a double leaves the nearest integer in its low bits. */
const ROUNDER: f64 = 6755399441055744;
const MAX_SUM_BITS: i32 = 51;
/** A node whose gradients all round to less than this is packed again, on a scale of its own. */
const COARSE: i64 = 1 << 14;

/** One packed cell per row. */
export let moments: usize = 0;
/** The width of the lower field of a packed word; see above. */
export let lowBits: i64 = 0;
/** Integer units per unit of hessian. */
export let hessianScale: f64 = 1;

/** Whether the tree may have nodes to `refine`. */
export let hasCoarseRows = false;

/** A double per row. The tree is fitted to (residual - center) x factor. */
let residuals: usize = 0;
/** A double per row, or 0 where the hessian is the row's weight or follows from its residual. */
let givenHessians: usize = 0;
export let center: f64 = 0;
let factor: f64 = 1;

// Sums over the rows of the node last measured, with their weights and repeats.
let absoluteGradientSum: f64 = 0;
/** The same without weights. */
let unweightedGradientSum: f64 = 0;
/** In `labelUnit`, and only where hessians are given. */
let squaredGradientSum: f64 = 0;
let hessianSum: f64 = 0;
/** Its rows, with their repeats. */
let repeatSum: i64 = 0;

export function createMoments(): void {
  moments = allocate(f64(rowCount) * f64(cellBytes()));
}

export function cellBytes(): usize {
  return hasWideCells ? 16 : 8;
}

/** Where hessians vary and `rowHessians` is 0, they are those of log loss. Neither array includes the rows' weights. */
export function fitTo(
  rowResiduals: usize,
  rowHessians: usize,
  residualCenter: f64,
  residualFactor: f64,
): void {
  givenHessians = rowHessians;
  residuals = rowResiduals;
  center = residualCenter;
  factor = residualFactor;
}

function rounded(value: f64): i64 {
  return reinterpret<i64>(value + ROUNDER) - reinterpret<i64>(ROUNDER);
}

/** No hessian may round to 0: it is how a bin is known to hold rows. */
function roundedHessian(value: f64): i64 {
  const nearest = rounded(value);
  return nearest + i64(nearest == 0);
}

/** Under log loss the residual is label - p, and the hessian is p (1 - p) whichever the label. */
function hessianOf(row: i32, residual: f64, rowHessians: usize): f64 {
  return rowHessians ? at<f64>(rowHessians, row) : abs(residual) * (1 - abs(residual));
}

/** The greatest power of two that keeps a sum within so many bits, with a quarter spare for rounding. */
function scaleFor(sum: f64, bits: i32): f64 {
  const scale = min(0.75 * (f64(i64(1) << min(bits, MAX_SUM_BITS)) / sum), 1e300);
  return reinterpret<f64>(reinterpret<i64>(scale) & 0x7ff0000000000000);
}

function measure(node: Node, varies: bool, rowHessians: usize, rowRepeats: usize, rowWeights: usize): void {
  const source = residuals;
  const offset = center;
  let gradients: f64 = 0;
  let unweighted: f64 = 0;
  const perUnit = 1 / labelUnit;
  let squares: f64 = 0;
  let hessians: f64 = 0;
  let size: i64 = 0;
  for (let next = node.rows, end = next + usize(node.count) * 4; next < end; next += 4) {
    const row = load<i32>(next);
    const times: i32 = rowRepeats ? at<u8>(rowRepeats, row) : 1;
    const weight = rowWeights ? f64(times) * at<f32>(rowWeights, row) : f64(times);
    const residual = at<f64>(source, row) - offset;
    gradients += abs(residual) * weight;
    if (rowWeights) unweighted += abs(residual) * f64(times);
    if (rowHessians) squares += residual * perUnit * (residual * perUnit) * weight;
    hessians += varies ? inline.always(hessianOf(row, residual, rowHessians)) * weight : weight;
    size += times;
  }
  absoluteGradientSum = gradients * factor;
  unweightedGradientSum = unweighted * factor;
  squaredGradientSum = squares * factor * factor;
  hessianSum = hessians;
  repeatSum = size;
}

function packNarrow(
  node: Node,
  varies: bool,
  rowHessians: usize,
  rowRepeats: usize,
  rowWeights: usize,
): void {
  const source = residuals;
  const target = moments;
  const offset = center;
  const shift = lowBits;
  const toGradient = node.gradientScale * factor;
  const toHessian = hessianScale;
  let total: i64 = 0;
  for (let next = node.rows, end = next + usize(node.count) * 4; next < end; next += 4) {
    const row = load<i32>(next);
    const residual = at<f64>(source, row) - offset;
    const weight: f64 = rowWeights ? at<f32>(rowWeights, row) : 1;
    const hessian = varies
      ? roundedHessian(inline.always(hessianOf(row, residual, rowHessians)) * weight * toHessian)
      : 1;
    let cell = (rounded(residual * weight * toGradient) << shift) + hessian;
    if (rowRepeats) cell *= at<u8>(rowRepeats, row);
    put<i64>(target, row, cell);
    total += cell;
  }
  node.gradient = f64(total >> shift);
  node.hessian = f64(total & ((i64(1) << shift) - 1));
  node.size = node.hessian;
}

function packWide(node: Node): void {
  const toGradient = node.gradientScale * factor;
  let gradients: i64 = 0;
  let hessians: i64 = 0;
  for (let i = 0; i < node.count; i++) {
    const row = at<i32>(node.rows, i);
    const residual = at<f64>(residuals, row) - center;
    const times: i64 = repeats ? at<u8>(repeats, row) : 1;
    const weight: f64 = weights ? at<f32>(weights, row) : 1;
    const hessian = roundedHessian(
      (hessiansVary ? hessianOf(row, residual, givenHessians) : 1) * weight * hessianScale,
    );
    // Weighing by the rounded hessian keeps a node's mean exact however light its rows are.
    const gradient = rounded(residual * (hessiansVary ? weight : f64(hessian) / hessianScale) * toGradient);
    put<i64>(moments, 2 * row, gradient * times);
    put<i64>(moments, 2 * row + 1, ((hessian << lowBits) + 1) * times);
    gradients += gradient * times;
    hessians += hessian * times;
  }
  node.gradient = f64(gradients);
  node.hessian = f64(hessians);
  node.size = f64(repeatSum);
}

/** The common cases are spelled out so that each is compiled without the tests that it does not need. */
function measureRows(node: Node): void {
  if (weights) inline.always(measure(node, hessiansVary, givenHessians, repeats, weights));
  else if (givenHessians) inline.always(measure(node, true, givenHessians, 0, 0));
  else if (hessiansVary) inline.always(measure(node, true, 0, 0, 0));
  else if (repeats) inline.always(measure(node, false, 0, repeats, 0));
  else inline.always(measure(node, false, 0, 0, 0));
}

/** The variance of a gradient per unit of hessian, in the unit of a split's score. */
function noiseOf(gradientScale: f64): f64 {
  const unit = gradientScale * labelUnit;
  if (givenHessians) return (((squaredGradientSum / hessianSum) * unit) / hessianScale) * unit;
  // A normal variable's variance is pi / 2 times the square of its mean size. Under log loss, a gradient's variance
  // is the hessian, and its mean size is twice that while the model is calibrated.
  const meanSize = (absoluteGradientSum * gradientScale) / hessianSum;
  return (meanSize * (hessiansVary ? gradientScale / 2 : (meanSize * Math.PI) / 2)) / hessianScale;
}

function packRows(node: Node): void {
  // Rounding can make each row heavier by one integer unit.
  const bound = absoluteGradientSum + (hessiansVary ? 0 : unweightedGradientSum / hessianScale);
  node.gradientScale = scaleFor(bound, hasWideCells ? MAX_SUM_BITS : 63 - i32(lowBits));
  node.noise = noiseOf(node.gradientScale);
  if (hasWideCells) packWide(node);
  else if (givenHessians && !weights) inline.always(packNarrow(node, true, givenHessians, 0, 0));
  else if (givenHessians) inline.always(packNarrow(node, true, givenHessians, 0, weights));
  else if (hessiansVary) inline.always(packNarrow(node, true, 0, 0, weights));
  else inline.always(packNarrow(node, false, 0, repeats, 0));
}

/** Chooses the scales for a tree, packs its rows and fills in the root's sums. */
export function packRoot(root: Node): void {
  measureRows(root);
  lowBits = hessiansVary && !hasWideCells ? 32 : 64 - clz(repeatSum);
  if (hasWideCells) hessianScale = scaleFor(hessianSum, 63 - i32(lowBits));
  else hessianScale = hessiansVary ? scaleFor(hessianSum, 32) : 1;
  packRows(root);
  hasCoarseRows = !hessiansVary && sampleHasCoarseRows(root);
}

function gradientOf(row: i32): i64 {
  return hasWideCells ? at<i64>(moments, 2 * row) : at<i64>(moments, row) >> lowBits;
}

function sampleHasCoarseRows(root: Node): bool {
  for (let i = 0; i < root.count; i += 1 + (root.count >> 8)) {
    const row = at<i32>(root.rows, i);
    if (abs(gradientOf(row)) < COARSE && at<f64>(residuals, row) != center) return true;
  }
  return false;
}

/** Whether all rows have the same residual, so that no split can help. */
export function isPure(node: Node): bool {
  if (!hessiansVary && !hasWideCells && i64(node.gradient) % i64(node.size) != 0) return false;
  const first = at<f64>(residuals, at<i32>(node.rows, 0));
  for (let i = 1; i < node.count; i++) if (at<f64>(residuals, at<i32>(node.rows, i)) != first) return false;
  return !hessiansVary || first == 0;
}

/** The weighted sum of squares of a node's residuals about their mean, in `labelUnit`. Rows must not repeat. */
export function squaredError(node: Node): f64 {
  const mean = center + ((node.gradient / node.gradientScale / node.hessian) * hessianScale) / factor;
  const perUnit = 1 / labelUnit;
  let sum: f64 = 0;
  for (let i = 0; i < node.count; i++) {
    const row = at<i32>(node.rows, i);
    const deviation = (at<f64>(residuals, row) - mean) * perUnit;
    sum += deviation * deviation * (weights ? at<f32>(weights, row) : 1);
  }
  return sum;
}

/**
 * An outlier sets a scale on which the other rows all look alike. Once a split has parted them from it, this packs
 * them again. Returns whether it did.
 */
export function refine(node: Node): bool {
  if (!hasCoarseRows || abs(node.gradient) >= node.size * f64(COARSE)) return false;
  let allZero = true;
  for (let i = 0; i < node.count; i++) {
    const row = at<i32>(node.rows, i);
    if (abs(gradientOf(row)) >= COARSE) return false;
    if (at<f64>(residuals, row) != center) allZero = false;
  }
  if (allZero) return false;
  measureRows(node);
  packRows(node);
  return true;
}
