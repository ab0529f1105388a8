// The tree being grown. What routes rows and what goes into the model are arrays of their own, beside the nodes.
import { allocate, allocateArray, at, put } from './memory';
import { LEVEL_SET_BYTES, Rule } from './partition';
import { classCount } from './settings';

declare function tooManyNodes(): void;

/** Sums over rows, in the integer units of moments.ts. They stay below 2^53, so doubles hold them exactly. */
@unmanaged
export class Node {
  gradient: f64;
  hessian: f64;
  /** Rows with their repeats. Where the packing has no room for it, the hessian stands in. */
  size: f64;
  /** The same three for the left side of the best split. */
  leftGradient: f64;
  leftHessian: f64;
  leftSize: f64;
  /** Integer units per unit of gradient. */
  gradientScale: f64;
  /** The variance of a residual, in the unit of a split's score. */
  noise: f64;
  /** Of the best split, in the model's unit. */
  gain: f64;
  /** What it would gain if all its rows were fitted exactly. Only where open-leaves.ts needs it. */
  impurity: f64;
  /** The range of its value, before the center is added; see monotone.ts. */
  lowest: f64;
  highest: f64;
  index: i32;
  depth: i32;
  /** Decides the node's random choices. It depends only on the path from the root. */
  key: u32;
  /** The node's rows: `count` row numbers in one of the lists of partition.ts. */
  rows: usize;
  count: i32;
  /** 0 when it has none. */
  histogram: usize;
}

export let nodeCount: i32 = 0;
/** A `Rule` per node. */
export let rules: usize = 0;
/** `LEVEL_SET_BYTES` per node. */
export let levelSets: usize = 0;
/** Doubles. Shape: nodes x `valueWidth`. */
export let values: usize = 0;
/** A double per node each; see `Tree` in ../model.ts. */
export let covers: usize = 0;
export let gains: usize = 0;
/** Room for `capacity` of `Node`. */
let nodes: usize = 0;
let capacity: i32 = 0;

/** Class shares for many classes, and otherwise one number. */
export function valueWidth(): i32 {
  return classCount > 2 ? classCount : 1;
}

export function createNodes(maxNodes: i32): void {
  capacity = maxNodes;
  nodes = allocate(f64(maxNodes) * f64(offsetof<Node>()));
  rules = allocate(f64(maxNodes) * f64(offsetof<Rule>()));
  levelSets = allocate(f64(maxNodes) * f64(LEVEL_SET_BYTES));
  values = allocate(f64(maxNodes) * f64(valueWidth() * 8));
  covers = allocateArray<f64>(maxNodes);
  gains = allocateArray<f64>(maxNodes);
}

export function clearNodes(): void {
  nodeCount = 0;
}

export function nodeAt(index: i32): Node {
  return changetype<Node>(nodes + usize(index) * offsetof<Node>());
}

/** Copies the doubles of a node's rows to `target`, and returns how many there are. */
export function gatherDoubles(index: i32, source: usize, target: usize): i32 {
  const rows = nodeAt(index).rows;
  const count = nodeAt(index).count;
  for (let i = 0; i < count; i++) put<f64>(target, i, at<f64>(source, at<i32>(rows, i)));
  return count;
}

/** The same for floats, which become doubles. */
export function gatherFloats(index: i32, source: usize, target: usize): void {
  const rows = nodeAt(index).rows;
  for (let i = 0, count = nodeAt(index).count; i < count; i++)
    put<f64>(target, i, at<f32>(source, at<i32>(rows, i)));
}

export function addNode(depth: i32, key: u32, rows: usize, count: i32): Node {
  if (nodeCount == capacity) tooManyNodes();
  const node = nodeAt(nodeCount);
  node.index = nodeCount++;
  node.depth = depth;
  node.key = key;
  node.rows = rows;
  node.count = count;
  node.histogram = 0;
  node.lowest = -Infinity;
  node.highest = Infinity;
  store<i32>(rules + usize(node.index) * offsetof<Rule>(), 0, offsetof<Rule>('left'));
  return node;
}
