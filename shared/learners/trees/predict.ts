import { LINKS } from '../links.js';
import type { Matrix, Problem } from '../types.js';
import { binner } from './bin-values.js';
import { view, withKernel, type Kernel } from './kernel.js';
import {
  childFor,
  firstOutput,
  thresholdOf,
  treeDivisor,
  valueWidth,
  type PlainTreeModel,
  type TreeModel,
} from './model.js';
import { loadTrees, packTrees, type PackedTrees } from './packed-trees.js';
import { opened } from './stored-model.js';

/** Up to so many rows, walking the trees is quicker than copying them into the kernel. */
const MAX_WALKED_ROWS = 8;
/** Rows are scored in blocks whose row lists and scores stay in cache. */
const BLOCK_ROWS = 16_384;

const packedForBins = new WeakMap<PlainTreeModel, PackedTrees>();
const packedForValues = new WeakMap<PlainTreeModel, { packed: PackedTrees; edges: (number[] | null)[] }>();

/** Puts the bins of one feature, for some rows, at the start of its column in the kernel. */
type ColumnLoader = (feature: number, from: number, to: number) => void;

export function predict(model: PlainTreeModel, problem: Problem, matrix: Matrix): Float64Array {
  if (matrix.rows <= MAX_WALKED_ROWS) return toPredictions(model, walkTrees(model, problem, matrix));
  const { packed, edges } = packedForValues.get(model) ?? packForValues(model, problem);
  packedForValues.set(model, { packed, edges });
  return predictInBlocks(model, packed, matrix, (kernel) => {
    const bin = binner(kernel, BLOCK_ROWS);
    return (feature, from, to) => {
      bin(matrix.columns[feature].subarray(from, to), edges[feature], kernel.columnOf(feature));
    };
  });
}

export function predictBins(fitted: TreeModel, problem: Problem, matrix: Matrix<Uint8Array>): Float64Array {
  const model = opened(fitted);
  const packed = packedForBins.get(model) ?? packTrees(model, problem);
  packedForBins.set(model, packed);
  return predictInBlocks(model, packed, matrix, (kernel) => (feature, from, to) => {
    view(kernel, Uint8Array, kernel.columnOf(feature), to - from).set(
      matrix.columns[feature].subarray(from, to),
    );
  });
}

/** Values are binned by only the edges that some split uses, which on a wide table is a few for each feature. */
function packForValues(
  model: PlainTreeModel,
  problem: Problem,
): { packed: PackedTrees; edges: (number[] | null)[] } {
  const usedBins = problem.features.map(() => new Set<number>());
  for (const { left, feature, split } of model.trees) {
    for (let node = 0; node < left.length; node++)
      if (left[node] !== 0) usedBins[feature[node]].add(split[node]);
  }
  const edges: (number[] | null)[] = [];
  const merges = problem.features.map((shape, feature) => {
    edges[feature] = null;
    if (shape.kind === 'categorical') return null;
    const merged = new Uint8Array(256);
    edges[feature] = Array.from(Uint8Array.from(usedBins[feature]).sort(), (bin, rank) => {
      merged[bin] = rank;
      return thresholdOf(shape.edges, bin);
    });
    return { merged };
  });
  return { packed: packTrees(model, problem, merges), edges };
}

/** Adds the trees in the kernel's order, so that a row scores the same bits alone as in a batch. */
function walkTrees(model: PlainTreeModel, problem: Problem, { rows, columns }: Matrix): Float64Array {
  const outputs = model.base.length;
  const width = valueWidth(model);
  const sums = new Float64Array(rows * outputs);
  for (let index = 0; index < model.trees.length; index++) {
    const tree = model.trees[index];
    const output = firstOutput(model, index);
    for (let row = 0; row < rows; row++) {
      let node = 0;
      while (tree.left[node] !== 0) node = childFor(tree, node, columns[tree.feature[node]][row], problem);
      for (let k = 0; k < width; k++)
        sums[row * outputs + output + k] += tree.weight * tree.value[node * width + k];
    }
  }
  return sums;
}

function predictInBlocks(
  model: PlainTreeModel,
  packed: PackedTrees,
  { rows, columns }: Matrix<Float64Array | Uint8Array>,
  createLoader: (kernel: Kernel) => ColumnLoader,
): Float64Array {
  const outputs = model.base.length;
  const width = valueWidth(model);
  const blockRows = Math.min(rows, BLOCK_ROWS);
  const sums = new Float64Array(rows * outputs);

  withKernel((kernel) => {
    kernel.createTable(blockRows, columns.length);
    kernel.createRowLists(blockRows);
    const loadColumn = createLoader(kernel);
    const addTree = loadTrees(kernel, packed, width);
    const scores = kernel.allocate(blockRows * outputs * 8);
    for (let from = 0; from < rows; from += blockRows) {
      const count = Math.min(blockRows, rows - from);
      for (const feature of packed.features) loadColumn(feature, from, from + count);
      const block = view(kernel, Float64Array, scores, count * outputs).fill(0);
      model.trees.forEach((tree, i) =>
        addTree(i, tree.weight, scores + firstOutput(model, i) * count * 8, count),
      );

      // A forest has filled the block row by row, and boosting output by output.
      if (width === outputs) sums.set(block, from * outputs);
      else transposeInto(sums.subarray(from * outputs), block, outputs);
    }
  });
  return toPredictions(model, sums);
}

function transposeInto(byRow: Float64Array, byOutput: Float64Array, outputs: number): void {
  const rows = byOutput.length / outputs;
  for (let row = 0; row < rows; row++) {
    for (let k = 0; k < outputs; k++) byRow[row * outputs + k] = byOutput[k * rows + row];
  }
}

/** Turns sums over the trees into predictions, in place. */
function toPredictions(model: PlainTreeModel, sums: Float64Array): Float64Array {
  const { base, link } = model;
  const divisor = treeDivisor(model);
  for (let start = 0; start < sums.length; start += base.length) {
    for (let k = 0; k < base.length; k++) sums[start + k] = base[k] + sums[start + k] / divisor;
  }
  LINKS[link].apply(sums, base.length);
  return sums;
}
