// Finds splits from the weight of each class, for forests of many classes or with entropy. A side of weight W scores
// the sum of w^2 / W (Gini) or of w log2(w / W) (entropy), which is minus W x impurity, but for a constant.
import {
  SORT_KEYS,
  TOUCHED,
  binAt,
  listTouchedBins,
  moveMissingFirst,
  orderLength,
  recordSplit,
  sortBins,
} from './bin-order';
import { allocate, allocateArray, at, put } from './memory';
import { Node, covers, valueWidth, values } from './node';
import { featureIn } from './panels';
import { drawCut } from './random-cut';
import { repeats, weights } from './sample';
import { classCount, cutsAreRandom, usesEntropy, minGain, minRowsPerSide } from './settings';
import { binCountOf, columnOf, isCategorical, rowCount } from './table';

/** A gain below this share of the node's weight is rounding error. */
const NOISE: f64 = 1e-13;
/** Levels are ordered by their share of one class. So many of the node's heaviest classes are tried. */
const ORDERING_CLASSES: i32 = 8;

/** Two doubles for each bin: its weight and its rows. All 0 between uses, as is `cells`. */
const BIN_TOTALS = memory.data(4096, 16);
/** Shape: bins x `stride`. Only the classes present in the node have a place, which keeps deep nodes quick. */
let cells: usize = 0;
/** `presentCount`, made even. */
let stride: i32 = 0;
/** The classes that have rows in the node. */
let presentCount: i32 = 0;

/** 16 bits per row. */
let labels: usize = 0;
/** A double per class: its weight in the node being searched. */
let classWeights: usize = 0;
/** 16 bits per class: its place among the classes present. */
let places: usize = 0;
/** A double per place: its weight in the node, and on the left side of the split being tried. */
let nodeWeights: usize = 0;
let leftWeights: usize = 0;
/** The places, as 32-bit integers, by falling weight. */
let heaviestFirst: usize = 0;
/** For each of the node's rows in turn: the place of its class, in 16 bits. */
let rowPlaces: usize = 0;
/** For each of them, two floats: its weight and its repeats. */
let rowTotals: usize = 0;

let parentScore: f64 = 0;
/** Of the best split so far, or until there is one, what a split must beat. */
let bestScore: f64 = 0;
let hasFoundSplit = false;

export function createClassSearch(rowLabels: usize): void {
  labels = rowLabels;
  const cellBytes = 256 * 8 * (classCount + 1);
  cells = allocate(cellBytes);
  memory.fill(cells, 0, cellBytes);
  classWeights = allocateArray<f64>(classCount);
  places = allocateArray<u16>(classCount);
  nodeWeights = allocateArray<f64>(classCount);
  leftWeights = allocateArray<f64>(classCount);
  heaviestFirst = allocateArray<i32>(classCount);
  rowPlaces = allocateArray<u16>(rowCount);
  rowTotals = allocateArray<i64>(rowCount);
}

/** Records the node's class shares and readies it for a search. Returns whether it holds several classes. */
export function weighClasses(node: Node): bool {
  for (let label = 0; label < classCount; label++) put<f64>(classWeights, label, 0);
  let total: f64 = 0;
  let size = 0;
  for (let i = 0; i < node.count; i++) {
    const row = at<i32>(node.rows, i);
    const label = at<u16>(labels, row);
    const times: i32 = repeats ? at<u8>(repeats, row) : 1;
    const weight = weights ? f32(times) * at<f32>(weights, row) : f32(times);
    put<u16>(rowPlaces, i, label);
    put<f32>(rowTotals, 2 * i, weight);
    put<f32>(rowTotals, 2 * i + 1, f32(times));
    put<f64>(classWeights, label, at<f64>(classWeights, label) + weight);
    total += weight;
    size += times;
  }
  node.hessian = total;
  node.size = size;
  put<f64>(covers, node.index, total);

  const width = valueWidth();
  presentCount = 0;
  for (let label = 0; label < classCount; label++) {
    const weight = at<f64>(classWeights, label);
    // Of two classes only the second's share is kept.
    put<f64>(values, node.index * width + min(label, width - 1), weight / total);
    put<u16>(places, label, u16(presentCount));
    put<f64>(nodeWeights, presentCount, weight);
    presentCount += i32(weight > 0);
  }
  return presentCount > 1;
}

function timesLog(weight: f64): f64 {
  return weight > 0 ? weight * Math.log2(weight) : 0;
}

export function beginClassSearch(node: Node): void {
  stride = (presentCount + 1) & ~1;
  put<f64>(nodeWeights, presentCount, 0);
  for (let i = 0; i < node.count; i++) put<u16>(rowPlaces, i, at<u16>(places, at<u16>(rowPlaces, i)));
  let sum: f64 = 0;
  for (let place = 0; place < presentCount; place++) {
    const weight = at<f64>(nodeWeights, place);
    sum += usesEntropy ? timesLog(weight) : weight * weight;
  }
  parentScore = usesEntropy ? sum - timesLog(node.hessian) : sum / node.hessian;
  node.impurity = usesEntropy ? -parentScore : node.hessian - parentScore;
  bestScore = parentScore + node.hessian * max(minGain - NOISE, NOISE);
  hasFoundSplit = false;
}

/** Returns whether a split was found. */
export function endClassSearch(node: Node): bool {
  node.gain = bestScore - parentScore;
  return hasFoundSplit;
}

function fillCells(node: Node, feature: i32): void {
  const column = columnOf(feature);
  const rows = node.rows;
  for (let i = 0, count = node.count; i < count; i++) {
    const bin: i32 = load<u8>(column + at<u32>(rows, i));
    const totals = f64x2.promote_low_f32x4(v128.load64_zero(rowTotals + usize(i) * 8));
    const cell = bin * stride + at<u16>(rowPlaces, i);
    put<f64>(cells, cell, at<f64>(cells, cell) + f64x2.extract_lane(totals, 0));
    put<v128>(BIN_TOTALS, bin, f64x2.add(at<v128>(BIN_TOTALS, bin), totals));
    put<u8>(TOUCHED, bin, 255);
  }
  listTouchedBins(binCountOf(feature));
}

function clearCells(): void {
  const pairs = stride >> 1;
  for (let position = 0; position < orderLength; position++) {
    const bin = binAt(position);
    put<v128>(BIN_TOTALS, bin, f64x2.splat(0));
    for (let pair = 0; pair < pairs; pair++) put<v128>(cells, bin * pairs + pair, f64x2.splat(0));
  }
}

function sumOfLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

function moveLeft(bin: i32): void {
  for (let pair = 0, pairs = stride >> 1; pair < pairs; pair++) {
    put<v128>(leftWeights, pair, f64x2.add(at<v128>(leftWeights, pair), at<v128>(cells, bin * pairs + pair)));
  }
}

/** Moves a bin to the left side, and scores both sides. */
function scoreWith(bin: i32, leftWeight: f64, rightWeight: f64): f64 {
  const pairs = stride >> 1;
  let leftSquares = f64x2.splat(0);
  let rightSquares = f64x2.splat(0);
  for (let pair = 0; pair < pairs; pair++) {
    const left = f64x2.add(at<v128>(leftWeights, pair), at<v128>(cells, bin * pairs + pair));
    const right = f64x2.sub(at<v128>(nodeWeights, pair), left);
    put<v128>(leftWeights, pair, left);
    leftSquares = f64x2.add(leftSquares, f64x2.mul(left, left));
    rightSquares = f64x2.add(rightSquares, f64x2.mul(right, right));
  }
  if (!usesEntropy) return sumOfLanes(leftSquares) / leftWeight + sumOfLanes(rightSquares) / rightWeight;

  let score = -timesLog(leftWeight) - timesLog(rightWeight);
  for (let place = 0; place < presentCount; place++) {
    const left = at<f64>(leftWeights, place);
    score += timesLog(left) + timesLog(at<f64>(nodeWeights, place) - left);
  }
  return score;
}

/** Tries each prefix of the order from `minLength` to `maxLength`. The first of equal scores wins. */
function scan(node: Node, feature: i32, minLength: i32, maxLength: i32): void {
  for (let pair = 0; pair < stride >> 1; pair++) put<v128>(leftWeights, pair, f64x2.splat(0));
  let weight: f64 = 0;
  let size: f64 = 0;
  let bestLength = 0;
  for (let length = 1; length <= maxLength; length++) {
    const bin = binAt(length - 1);
    weight += at<f64>(BIN_TOTALS, 2 * bin);
    size += at<f64>(BIN_TOTALS, 2 * bin + 1);
    if (node.size - size < minRowsPerSide || node.hessian - weight <= node.hessian * NOISE) break;
    if (length < minLength) {
      moveLeft(bin);
      continue;
    }
    const score = scoreWith(bin, weight, node.hessian - weight);
    if (score <= bestScore || size < minRowsPerSide) continue;
    bestScore = score;
    bestLength = length;
    node.leftHessian = weight;
  }
  if (bestLength == 0) return;
  hasFoundSplit = true;
  recordSplit(node, feature, bestLength, 2 * node.leftHessian > node.hessian);
}

function rankClasses(): void {
  for (let place = 0; place < presentCount; place++) {
    let rank = place;
    for (; rank > 0; rank--) {
      const other = at<i32>(heaviestFirst, rank - 1);
      if (at<f64>(nodeWeights, other) >= at<f64>(nodeWeights, place)) break;
      put<i32>(heaviestFirst, rank, other);
    }
    put<i32>(heaviestFirst, rank, place);
  }
}

function scanLevels(node: Node, feature: i32): void {
  rankClasses();
  // With two classes or two levels, every order gives the same splits.
  const orders = presentCount == 2 || orderLength == 2 ? 1 : min(presentCount, ORDERING_CLASSES);
  for (let rank = 0; rank < orders; rank++) {
    for (let position = 0; position < orderLength; position++) {
      const bin = binAt(position);
      const weight = at<f64>(cells, bin * stride + at<i32>(heaviestFirst, rank));
      put<f64>(SORT_KEYS, bin, weight / at<f64>(BIN_TOTALS, 2 * bin));
    }
    sortBins();
    scan(node, feature, 1, orderLength - 1);
  }
}

/** Returns whether the feature varies within the node. */
export function searchClasses(node: Node, slot: i32): bool {
  const feature = featureIn(slot);
  fillCells(node, feature);
  const varies = orderLength > 1;
  if (varies && cutsAreRandom) {
    const length = drawCut(node, feature);
    scan(node, feature, length, length);
    if (!isCategorical(feature) && moveMissingFirst()) scan(node, feature, length + 1, length + 1);
  } else if (varies && isCategorical(feature)) scanLevels(node, feature);
  else if (varies) {
    scan(node, feature, 1, orderLength - 1);
    if (moveMissingFirst()) scan(node, feature, 2, orderLength - 1);
  }
  clearCells();
  return varies;
}
