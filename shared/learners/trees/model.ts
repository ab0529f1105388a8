import type { LinkName } from '../links.js';
import type { Problem } from '../types.js';
import type { CompactTrees } from './compact.js';

/** Parallel arrays with one entry per node. Node 0 is the root, and children come after their parent. */
export interface Tree {
  /** What the tree's values are multiplied by. */
  weight: number;
  /** The left child, or 0 at a leaf. The right child is the node after it. */
  left: number[];
  feature: number[];
  /** For a numeric feature, the last bin that goes left. For a categorical one, an index into `levelSets`. */
  split: number[];
  /** 1 where missing values and unknown levels go left. */
  missingLeft: number[];
  /** The levels that go left, ascending. All others go right. */
  levelSets: number[][];
  /** What each leaf predicts. In a random forest, a split has what it would predict as a leaf. Shape: nodes x `valueWidth`. */
  value: number[];
  /** The training rows that reached each node, or in a forest their weight. */
  cover: number[];
  /** The fall in loss that each split brought, in a unit that only compares within one model. */
  gain: number[];
}

/**
 * An output's score is its base plus the sum (boosting) or the mean (forest) of weight x leaf value over the trees.
 * A forest's leaves hold a value for every output. Boosted tree t has one, for output t % outputs.
 */
export interface PlainTreeModel {
  kind: 'trees';
  ensemble: 'forest' | 'boosting';
  /** How scores become predictions. */
  link: LinkName;
  /** One per output. */
  base: number[];
  trees: Tree[];
}

/** What a learner returns and a file holds; see stored-model.ts. */
export type TreeModel = Omit<PlainTreeModel, 'trees'> & { trees: Tree[] | CompactTrees };

/** The number of values that each node holds. */
export function valueWidth(model: Pick<PlainTreeModel, 'ensemble' | 'base'>): number {
  return model.ensemble === 'forest' ? model.base.length : 1;
}

/** The output that a tree's first value adds to. */
export function firstOutput(model: PlainTreeModel, treeIndex: number): number {
  return model.ensemble === 'forest' ? 0 : treeIndex % model.base.length;
}

/** What the sum over the trees is divided by. */
export function treeDivisor(model: PlainTreeModel): number {
  return model.ensemble === 'forest' ? Math.max(1, model.trees.length) : 1;
}

/** Values up to this go left. It is infinite where a split only sets the missing values apart. */
export function thresholdOf(edges: number[], bin: number): number {
  return bin < edges.length ? edges[bin] : Infinity;
}

/** The child that a split node sends a value to. NaN is a missing value or an unknown level. */
export function childFor(tree: Tree, node: number, value: number, problem: Problem): number {
  const shape = problem.features[tree.feature[node]];
  let goesLeft: boolean;
  if (Number.isNaN(value)) goesLeft = tree.missingLeft[node] === 1;
  else if (shape.kind === 'numeric') goesLeft = value <= thresholdOf(shape.edges, tree.split[node]);
  else goesLeft = tree.levelSets[tree.split[node]].includes(value);
  return goesLeft ? tree.left[node] : tree.left[node] + 1;
}
