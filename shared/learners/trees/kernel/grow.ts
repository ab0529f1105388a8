// Grows one tree: depth first, or when leaves are limited, always at the most promising one.
import { weighClasses } from './class-split';
import { buildHistogram, createHistograms, releaseHistogram, subtractHistogram } from './histogram';
import { put } from './memory';
import { hasRoomToSplit, momentValue, recordMomentValue } from './moment-split';
import { createMoments, hasCoarseRows, isPure, packRoot, refine } from './moments';
import { directionOfSplit, divideRange, inheritRange } from './monotone';
import {
  Node,
  addNode,
  clearNodes,
  createNodes,
  gains,
  levelSets,
  nodeAt,
  nodeCount,
  rules,
  values,
} from './node';
import { addOpenLeaf, createOpenLeaves, openCount, takeOpenLeaf } from './open-leaves';
import { createPanels, drawTreeFeatures, totalBins } from './panels';
import { firstList, mirror, ruleAt } from './partition';
import { mix } from './random';
import { addLeaf, addToScores, partitionByRule, route, useTree } from './route';
import { drawSample, leftOutCount } from './sample';
import { createSearch, findSplit } from './search';
import {
  classCount,
  needsLeafRows,
  featuresPerNode,
  featuresPerTree,
  maxDepth,
  maxLeaves,
  minRowsPerSide,
} from './settings';
import { rowCount } from './table';

export function createGrower(maxNodes: i32, maxHistograms: i32, labels: usize): void {
  createOpenLeaves(maxNodes);
  createNodes(maxNodes);
  createPanels();
  createSearch(labels);
  if (classCount > 0) return;
  createMoments();
  createHistograms(maxHistograms);
}

/**
 * A histogram of all features lets the larger child have its own by subtraction. Without one, each feature drawn is
 * summed from its column. Both find the best split, so this only weighs their costs, per row and per bin.
 */
function deservesHistogram(node: Node): bool {
  return f64(node.count) * (f64(featuresPerNode) - 0.25 * f64(featuresPerTree)) > 0.5 * f64(totalBins);
}

function mayGrow(node: Node): bool {
  const isFull = maxLeaves > 0 && nodeCount >= 2 * maxLeaves - 1;
  return !isFull && node.depth < maxDepth && node.count > 1;
}

function needsSearch(node: Node): bool {
  return mayGrow(node) && hasRoomToSplit(node) && !isPure(node);
}

function offer(node: Node, isWorthSearching: bool): void {
  if (isWorthSearching && findSplit(node)) addOpenLeaf(node);
  else releaseHistogram(node);
}

function openByClasses(node: Node): void {
  offer(node, weighClasses(node) && mayGrow(node) && node.size >= 2 * minRowsPerSide);
}

function openAlone(node: Node): void {
  recordMomentValue(node);
  const isWorthSearching = needsSearch(node);
  if (isWorthSearching && deservesHistogram(node)) buildHistogram(node);
  offer(node, isWorthSearching);
}

function inheritSums(child: Node, parent: Node, gradient: f64, hessian: f64, size: f64): void {
  child.gradient = gradient;
  child.hessian = hessian;
  child.size = size;
  child.gradientScale = parent.gradientScale;
  child.noise = parent.noise;
  inheritRange(child, parent);
}

function openByMoments(parent: Node, left: Node, right: Node): void {
  inheritSums(left, parent, parent.leftGradient, parent.leftHessian, parent.leftSize);
  inheritSums(
    right,
    parent,
    parent.gradient - left.gradient,
    parent.hessian - left.hessian,
    parent.size - left.size,
  );
  const scalesDiffer = i32(refine(left)) + i32(refine(right)) > 0;
  const direction = directionOfSplit(parent);
  if (direction != 0) {
    const middle = momentValue(left) / 2 + momentValue(right) / 2;
    divideRange(direction > 0 ? left : right, direction > 0 ? right : left, middle);
  }
  const smaller = left.count < right.count ? left : right;
  const larger = left.count < right.count ? right : left;
  if (parent.histogram && !scalesDiffer && needsSearch(larger) && deservesHistogram(larger))
    buildHistogram(smaller);

  // The smaller child is opened last and so grown first, which keeps few histograms waiting.
  if (smaller.histogram) {
    subtractHistogram(parent.histogram, smaller.histogram);
    larger.histogram = parent.histogram;
    parent.histogram = 0;
    recordMomentValue(larger);
    recordMomentValue(smaller);
    offer(larger, true);
    offer(smaller, needsSearch(smaller));
  } else {
    releaseHistogram(parent);
    openAlone(larger);
    openAlone(smaller);
  }
}

function split(node: Node): void {
  const rule = ruleAt(rules, node.index);
  // Leaves that take their sums from their parent have no use for rows, unless scores are to be updated.
  const needsRows = node.depth + 1 < maxDepth || needsLeafRows || classCount > 0 || hasCoarseRows;
  const leftCount = needsRows ? partitionByRule(node.rows, node.count, rule, levelSets) : 0;
  const rows = mirror(node.rows);
  const left = addNode(node.depth + 1, mix(~node.key, 0), rows, leftCount);
  const right = addNode(
    node.depth + 1,
    mix(~node.key, 1),
    rows + usize(leftCount) * 4,
    node.count - leftCount,
  );
  rule.left = left.index;
  put<f64>(gains, node.index, node.gain);
  if (classCount == 0) return openByMoments(node, left, right);
  openByClasses(right);
  openByClasses(left);
}

/** Returns the number of nodes. `key` decides every random choice. */
export function growTree(key: u32): i32 {
  drawSample(mix(key, 0));
  drawTreeFeatures(mix(key, 1));
  clearNodes();
  const root = addNode(0, mix(key, 2), firstList + usize(leftOutCount) * 4, rowCount - leftOutCount);
  if (classCount > 0) openByClasses(root);
  else {
    packRoot(root);
    openAlone(root);
  }
  while (openCount > 0) {
    const node = takeOpenLeaf();
    if (mayGrow(node)) split(node);
    else releaseHistogram(node);
  }
  return nodeCount;
}

/** Adds the tree just grown to the score of every row. Those of its sample already lie at their leaves. */
export function addGrownTree(scores: usize, weight: f64): void {
  useTree(rules, levelSets, values, 1);
  addToScores(scores, weight);
  for (let index = 0; index < nodeCount; index++) {
    if (ruleAt(rules, index).left == 0) addLeaf(index, nodeAt(index).rows, nodeAt(index).count);
  }
  route(0, firstList, leftOutCount);
}
