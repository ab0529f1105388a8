// Finds splits from sums of gradients G and hessians H. A side scores G^2 / (H + l2Penalty), and a split gains what its
// sides score above their parent. With no penalty and the weight as hessian, that is the fall in squared error.
import {
  ORDER,
  SORT_KEYS,
  binAt,
  moveMissingFirst,
  orderLength,
  recordSplit,
  setOrderLength,
  sortBins,
} from './bin-order';
import { cellsOf } from './histogram';
import { LONE_CELLS, clearLoneCells, fillLoneCells, fillRandomSides, gatherNode } from './lone-cells';
import { put } from './memory';
import { cellBytes, center, hessianScale, lowBits, squaredError } from './moments';
import { isBounded } from './monotone';
import { Node, covers, values } from './node';
import { featureIn } from './panels';
import { drawCut } from './random-cut';
import { scoreBound } from './score-bound';
import * as settings from './settings';
import { MISSING, binCountOf, directionOf, isCategorical } from './table';

/** A gain below this share of the parent's score is rounding error. */
const NOISE: f64 = 4e-15;

// The node being searched, in its integer units: the penalties and `minHessianPerSide`, then the scores.
let scaledL2: f64 = 0;
let scaledL1: f64 = 0;
let minHessian: f64 = 0;
/** The node's range, as gradient per hessian. */
let lowestStep: f64 = 0;
let highestStep: f64 = 0;
let parentScore: f64 = 0;
/** Of the best split so far, or until there is one, what a split must beat. */
export let bestScore: f64 = 0;
let hasFoundSplit = false;

/** The L1 penalty moves a sum towards 0. */
function shrunk(gradient: f64, by: f64): f64 {
  return abs(gradient) > by ? gradient - copysign(by, gradient) : 0;
}

/** Before the center is added. */
export function momentValue(node: Node): f64 {
  const hessian = node.hessian / hessianScale;
  const step =
    shrunk(node.gradient / node.gradientScale, settings.l1Penalty) / (hessian + settings.l2Penalty);
  const limited = max(-settings.maxLeafValue, min(settings.maxLeafValue, step));
  return max(node.lowest, min(node.highest, limited));
}

export function recordMomentValue(node: Node): void {
  put<f64>(values, node.index, center + momentValue(node));
  put<f64>(covers, node.index, settings.hessiansVary ? f64(node.count) : node.hessian / hessianScale);
}

export function hasRoomToSplit(node: Node): bool {
  return (
    node.size >= 2 * settings.minRowsPerSide && node.hessian >= 2 * settings.minHessianPerSide * hessianScale
  );
}

function stepWithinRange(gradient: f64, divisor: f64): f64 {
  return max(lowestStep, min(highestStep, gradient / divisor));
}

/** What a side scores with any value. At the Newton step this is G^2 / (H + l2Penalty), and elsewhere less. */
function scoreOfStep(gradient: f64, divisor: f64, step: f64): f64 {
  return step * (2 * gradient - divisor * step);
}

/** A split's score with its sides held within the node's range. Sides that are out of order score least of all. */
function constrainedScore(left: f64, leftDivisor: f64, right: f64, rightDivisor: f64, direction: i32): f64 {
  const leftStep = stepWithinRange(left, leftDivisor);
  const rightStep = stepWithinRange(right, rightDivisor);
  if (leftStep == rightStep || f64(direction) * (rightStep - leftStep) < 0) return -Infinity;
  return scoreOfStep(left, leftDivisor, leftStep) + scoreOfStep(right, rightDivisor, rightStep);
}

export function beginMomentSearch(node: Node): void {
  scaledL2 = settings.l2Penalty * hessianScale;
  scaledL1 = settings.l1Penalty * node.gradientScale;
  minHessian = max(
    settings.minHessianPerSide * hessianScale,
    settings.hasWideCells ? 0 : settings.minRowsPerSide,
  );
  const gradient = shrunk(node.gradient, scaledL1);
  const divisor = node.hessian + scaledL2;
  lowestStep = (node.lowest * node.gradientScale) / hessianScale;
  highestStep = (node.highest * node.gradientScale) / hessianScale;
  parentScore = isBounded(node)
    ? scoreOfStep(gradient, divisor, stepWithinRange(gradient, divisor))
    : (gradient * gradient) / divisor;
  if (settings.cutsAreRandom && settings.maxLeaves > 0) node.impurity = squaredError(node);
  const minGain = settings.minGain * (settings.gainIsPerWeight ? node.hessian / hessianScale : 1);
  const minScoreGain = ((minGain * node.gradientScale) / hessianScale) * node.gradientScale;
  bestScore = parentScore + max(minScoreGain - abs(parentScore) * NOISE, abs(parentScore) * NOISE);
  hasFoundSplit = false;
  if (!node.histogram) gatherNode(node);
}

/** Returns whether a split was found. */
export function endMomentSearch(node: Node): bool {
  const unit = node.gradientScale * settings.labelUnit;
  node.gain = (((bestScore - parentScore) / unit) * hessianScale) / unit;
  return hasFoundSplit;
}

function listFilledBins(cells: usize, bins: i32): void {
  const stride = cellBytes();
  // The last word of a cell holds its hessian, which is never 0 for a row.
  const words = cells + stride - 8;
  let length = 0;
  for (let bin = 0; bin < bins; bin++) {
    put<u8>(ORDER, length, u8(bin));
    length += i32(load<i64>(words + usize(bin) * stride) != 0);
  }
  put<u8>(ORDER, length, u8(MISSING));
  setOrderLength(length + i32(load<i64>(words + usize(MISSING) * stride) != 0));
}

/** By mean residual, drawn towards the node's as if each level had some more rows that are average. */
function sortLevels(node: Node, cells: usize): void {
  const priorShare = settings.categorySmoothing / f64(node.count);
  for (let position = 0; position < orderLength; position++) {
    const bin = binAt(position);
    const cell = cells + usize(bin) * cellBytes();
    const first = load<i64>(cell);
    const gradient = f64(settings.hasWideCells ? first : first >> lowBits);
    const hessian = f64(
      settings.hasWideCells ? load<i64>(cell, 8) >> lowBits : first & ((i64(1) << lowBits) - 1),
    );
    put<f64>(SORT_KEYS, bin, (gradient + priorShare * node.gradient) / (hessian + priorShare * node.hessian));
  }
  sortBins();
}

/** Tries each prefix of the order from `minLength` to `maxLength`. The first of equal scores wins. */
function scanCells<Cell>(node: Node, cells: usize, minLength: i32, maxLength: i32, direction: i32): i32 {
  const shift = lowBits;
  const lowMask = (i64(1) << shift) - 1;
  const totalGradient = node.gradient;
  const totalHessian = node.hessian;
  const l1 = scaledL1;
  const l2 = scaledL2;
  let best = bestScore;
  let bestLength = 0;
  // A narrow cell has only a first word.
  let first: i64 = 0;
  let second: i64 = 0;
  for (let position = 0; position < minLength - 1; position++) {
    const cell = cells + usize(binAt(position)) * sizeof<Cell>();
    first += load<i64>(cell);
    if (isVector<Cell>()) second += load<i64>(cell, 8);
  }
  for (let length = minLength; length <= maxLength; length++) {
    const cell = cells + usize(binAt(length - 1)) * sizeof<Cell>();
    first += load<i64>(cell);
    if (isVector<Cell>()) second += load<i64>(cell, 8);
    const gradient = f64(isVector<Cell>() ? first : first >> shift);
    const hessian = f64(isVector<Cell>() ? second >> shift : first & lowMask);
    const left = l1 > 0 ? inline.always(shrunk(gradient, l1)) : gradient;
    const right = l1 > 0 ? inline.always(shrunk(totalGradient - gradient, l1)) : totalGradient - gradient;
    const leftDivisor = hessian + l2;
    const rightDivisor = totalHessian - hessian + l2;
    let score = (left * left * rightDivisor + right * right * leftDivisor) / (leftDivisor * rightDivisor);
    if (score <= best) continue;
    // A constraint can only lower a score, so few cuts get this far.
    if (direction != 0 || isBounded(node)) {
      score = constrainedScore(
        left,
        leftDivisor,
        right,
        rightDivisor,
        binAt(length) == MISSING ? 0 : direction,
      );
      if (score <= best) continue;
    }

    const size = isVector<Cell>() ? f64(second & lowMask) : hessian;
    if (size < settings.minRowsPerSide || node.size - size < settings.minRowsPerSide) continue;
    if (hessian < minHessian || totalHessian - hessian < minHessian) continue;
    best = score;
    bestLength = length;
    node.leftGradient = gradient;
    node.leftHessian = hessian;
    node.leftSize = size;
  }
  bestScore = best;
  return bestLength;
}

function scan(node: Node, feature: i32, cells: usize, minLength: i32, maxLength: i32): void {
  const bestLength = settings.hasWideCells
    ? scanCells<v128>(node, cells, minLength, maxLength, directionOf(feature))
    : scanCells<i64>(node, cells, minLength, maxLength, directionOf(feature));
  if (bestLength == 0) return;
  hasFoundSplit = true;
  if (recordSplit(node, feature, bestLength, 2 * node.leftHessian > node.hessian)) return;
  node.leftGradient = node.gradient - node.leftGradient;
  node.leftHessian = node.hessian - node.leftHessian;
  node.leftSize = node.size - node.leftSize;
}

/**
 * Sorting k levels by their residuals and cutting the order in two gains about 0.64 (k - 1) times the noise variance
 * even when the levels mean nothing. Without a handicap for that, features with many levels win nearly every node.
 */
function scanLevels(node: Node, feature: i32, cells: usize): void {
  const before = bestScore;
  const handicap = settings.categoryPenalty * f64(max(0, orderLength - 2)) * node.noise;
  bestScore = before + handicap;
  sortLevels(node, cells);
  scan(node, feature, cells, 1, orderLength - 1);
  bestScore = bestScore > before + handicap ? bestScore - handicap : before;
}

function scanRandomCut(node: Node, feature: i32, cells: usize): void {
  if (orderLength < 2) return;
  const length = drawCut(node, feature);
  scan(node, feature, cells, length, length);
  if (!isCategorical(feature) && moveMissingFirst()) scan(node, feature, cells, length + 1, length + 1);
}

/** No split by this feature scores more. It is infinite where there is no quick way to tell. */
export function momentBound(node: Node, slot: i32): f64 {
  const feature = featureIn(slot);
  if (!node.histogram || isCategorical(feature) || settings.cutsAreRandom) return Infinity;
  return scoreBound(node, cellsOf(node.histogram, slot), binCountOf(feature), scaledL2, minHessian);
}

/** Returns whether the feature varies within the node. */
export function searchMoments(node: Node, slot: i32): bool {
  const feature = featureIn(slot);
  const cells = node.histogram ? cellsOf(node.histogram, slot) : LONE_CELLS;
  const isCut = settings.cutsAreRandom && !node.histogram && fillRandomSides(node, feature);
  if (node.histogram) listFilledBins(cells, binCountOf(feature));
  else if (!isCut) fillLoneCells(node, feature);

  if (isCut) scan(node, feature, cells, 1, orderLength - 1);
  else if (settings.cutsAreRandom) scanRandomCut(node, feature, cells);
  else if (isCategorical(feature)) scanLevels(node, feature, cells);
  else {
    scan(node, feature, cells, 1, orderLength - 1);
    if (moveMissingFirst()) scan(node, feature, cells, 2, orderLength - 1);
  }
  if (!node.histogram) clearLoneCells();
  return orderLength > 1;
}
