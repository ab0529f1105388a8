// Trees as the kernel holds them: see `Rule` in kernel/partition.ts.
import { MISSING_BIN, type Problem } from '../types.js';
import { copyIn, view, type Address, type Kernel } from './kernel.js';
import { thresholdOf, valueWidth, type Tree, type PlainTreeModel } from './model.js';

export const RULE_INTS = 4;
export const [LEFT, FEATURE, SPLIT, KIND] = [0, 1, 2, 3];
export const BY_LEVEL = 2;
export const LEVEL_SET_BYTES = 32;

/** How the bins that a fit works on relate to the problem's, one feature's at a time. */
export interface BinMerge {
  /** For each of the problem's bins, the merged one. */
  merged: Uint8Array;
  /** For each merged bin, the last of the problem's in it. */
  lastOriginal: Uint8Array;
}

/** All trees of a model, one after another. */
export interface PackedTrees {
  rules: Int32Array;
  levelSets: Uint8Array;
  values: Float64Array;
  /** One for each tree. */
  firstNodes: Int32Array;
  weights: Float64Array;
  /** The features that some split reads. */
  features: number[];
}

export function packTrees(
  model: PlainTreeModel,
  problem: Problem,
  merges: (Pick<BinMerge, 'merged'> | null)[] = [],
): PackedTrees {
  const width = valueWidth(model);
  const nodeCount = model.trees.reduce((sum, tree) => sum + tree.left.length, 0);
  const setCount = model.trees.reduce((sum, tree) => sum + tree.levelSets.length, 0);
  const rules = new Int32Array(nodeCount * RULE_INTS);
  const levelSets = new Uint8Array(setCount * LEVEL_SET_BYTES);
  const values = new Float64Array(nodeCount * width);
  const firstNodes = new Int32Array(model.trees.length);
  const weights = Float64Array.from(model.trees, (tree) => tree.weight);
  const isUsed = new Uint8Array(problem.features.length);
  let firstNode = 0;
  let nextSet = 0;
  const addLevel = (bin: number): void => {
    levelSets[nextSet * LEVEL_SET_BYTES + (bin >> 3)] |= 1 << (bin & 7);
  };

  for (const [index, tree] of model.trees.entries()) {
    firstNodes[index] = firstNode;
    values.set(tree.value, firstNode * width);
    for (let node = 0; node < tree.left.length; node++) {
      if (tree.left[node] === 0) continue;
      const rule = (firstNode + node) * RULE_INTS;
      const feature = tree.feature[node];
      isUsed[feature] = 1;
      rules[rule + LEFT] = tree.left[node];
      rules[rule + FEATURE] = feature;
      if (problem.features[feature].kind === 'numeric') {
        rules[rule + SPLIT] = merges[feature]?.merged[tree.split[node]] ?? tree.split[node];
        rules[rule + KIND] = tree.missingLeft[node];
      } else {
        tree.levelSets[tree.split[node]].forEach(addLevel);
        if (tree.missingLeft[node] === 1) addLevel(MISSING_BIN);
        rules[rule + SPLIT] = nextSet++;
        rules[rule + KIND] = BY_LEVEL;
      }
    }
    firstNode += tree.left.length;
  }
  const features = [...isUsed.keys()].filter((feature) => isUsed[feature] === 1);
  return { rules, levelSets, values, firstNodes, weights, features };
}

export interface PackedForValues {
  packed: PackedTrees;
  /** For each feature, the thresholds that its bins count, or null for a category. */
  edges: (number[] | null)[];
}

/** Values are binned by only the edges that some split uses, which on a wide table is a few for each feature. */
export function packForValues(model: PlainTreeModel, problem: Problem): PackedForValues {
  const packed = packTrees(model, problem);
  const { rules } = packed;
  const isThreshold = (rule: number): boolean => rules[rule + LEFT] !== 0 && rules[rule + KIND] !== BY_LEVEL;
  // Shape: features x 256. First 1 for each bin that a split ends on, then that bin's rank among them.
  const ranks = new Uint8Array(problem.features.length * 256);
  for (let rule = 0; rule < rules.length; rule += RULE_INTS) {
    if (isThreshold(rule)) ranks[rules[rule + FEATURE] * 256 + rules[rule + SPLIT]] = 1;
  }
  const edges = problem.features.map((shape, feature) => {
    if (shape.kind === 'categorical') return null;
    const own = ranks.subarray(feature * 256, (feature + 1) * 256);
    const used: number[] = [];
    for (let bin = own.indexOf(1); bin >= 0; bin = own.indexOf(1, bin + 1)) {
      own[bin] = used.push(thresholdOf(shape.edges, bin)) - 1;
    }
    return used;
  });
  for (let rule = 0; rule < rules.length; rule += RULE_INTS) {
    if (isThreshold(rule)) rules[rule + SPLIT] = ranks[rules[rule + FEATURE] * 256 + rules[rule + SPLIT]];
  }
  return { packed, edges };
}

/** Copies trees into the kernel. The result adds weight x one tree to the scores of the table's first rows. */
export function loadTrees(
  kernel: Kernel,
  packed: PackedTrees,
  width: number,
): (treeIndex: number, weight: number, scores: Address, rows: number) => void {
  const rules = copyIn(kernel, Int32Array, packed.rules);
  const levelSets = copyIn(kernel, Uint8Array, packed.levelSets);
  const values = copyIn(kernel, Float64Array, packed.values);
  return (treeIndex, weight, scores, rows) => {
    const firstNode = packed.firstNodes[treeIndex];
    kernel.useTree(rules + firstNode * RULE_INTS * 4, levelSets, values + firstNode * width * 8, width);
    kernel.addToScores(scores, weight);
    kernel.routeAllRows(rows);
  };
}

/** The tree that the kernel has just grown. */
export function readTree(
  kernel: Kernel,
  { nodeCount, width, weight }: { nodeCount: number; width: number; weight: number },
  problem: Problem,
  merges: (BinMerge | null)[],
): Tree {
  const rules = view(kernel, Int32Array, kernel.rules.value, nodeCount * RULE_INTS);
  const sets = view(kernel, Int32Array, kernel.levelSets.value, (nodeCount * LEVEL_SET_BYTES) / 4);
  const gains = view(kernel, Float64Array, kernel.gains.value, nodeCount);
  const zeros = (): number[] => new Array<number>(nodeCount).fill(0);
  const tree: Tree = {
    weight,
    left: zeros(),
    feature: zeros(),
    split: zeros(),
    missingLeft: zeros(),
    levelSets: [],
    value: plainCopy(view(kernel, Float64Array, kernel.values.value, nodeCount * width)),
    cover: plainCopy(view(kernel, Float64Array, kernel.covers.value, nodeCount)),
    gain: zeros(),
  };
  for (let node = 0; node < nodeCount; node++) {
    const rule = node * RULE_INTS;
    if (rules[rule + LEFT] === 0) continue;
    const feature = rules[rule + FEATURE];
    const shape = problem.features[feature];
    const split = rules[rule + SPLIT];
    tree.left[node] = rules[rule + LEFT];
    tree.feature[node] = feature;
    tree.gain[node] = toSixDigits(gains[node]);
    if (shape.kind === 'numeric') {
      tree.split[node] = Math.min(merges[feature]?.lastOriginal[split] ?? split, shape.edges.length);
      tree.missingLeft[node] = rules[rule + KIND];
    } else {
      const levels = binsInSet(sets, split);
      if (levels.at(-1) === MISSING_BIN) {
        levels.pop();
        tree.missingLeft[node] = 1;
      }
      tree.split[node] = tree.levelSets.push(levels) - 1;
    }
  }
  return tree;
}

function binsInSet(sets: Int32Array, set: number): number[] {
  const words = LEVEL_SET_BYTES / 4;
  const bins: number[] = [];
  for (let word = 0; word < words; word++) {
    for (let bits = sets[set * words + word]; bits !== 0; bits &= bits - 1) {
      bins.push(word * 32 + 31 - Math.clz32(bits & -bits));
    }
  }
  return bins;
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Gains only rank features, so their other digits would be wasted in the model file. */
function toSixDigits(gain: number): number {
  const decimals = 5 - Math.floor(Math.log10(gain));
  const power = POWERS_OF_TEN.at(Math.abs(decimals));
  if (power === undefined) return gain;
  return decimals >= 0 ? Math.round(gain * power) / power : Math.round(gain / power) * power;
}

function plainCopy(numbers: Float64Array): number[] {
  const copy = new Array<number>(numbers.length);
  // Adding zero turns -0, which JSON cannot hold, into 0.
  for (let i = 0; i < numbers.length; i++) copy[i] = numbers[i] + 0;
  return copy;
}
