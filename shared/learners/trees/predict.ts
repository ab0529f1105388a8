import { LINKS } from '../links.js';
import type { Matrix, Problem } from '../types.js';
import { binner } from './bin-values.js';
import { view, withKernel, type Kernel } from './kernel.js';
import { firstOutput, treeDivisor, valueWidth, type PlainTreeModel, type TreeModel } from './model.js';
import {
  loadTrees,
  packForValues,
  packTrees,
  RULE_INTS,
  type PackedForValues,
  type PackedTrees,
} from './packed-trees.js';
import { opened } from './stored-model.js';
import { walkTrees } from './walk.js';

/** Up to so many rows, walking the trees is quicker than copying them into the kernel. */
const MAX_WALKED_ROWS = 8;
/** With large trees it stays quicker for longer: one row for so many nodes of a tree. */
const NODES_PER_WALKED_ROW = 16;
/** Rows are scored in blocks whose row lists and scores stay in cache. */
const BLOCK_ROWS = 16_384;

const packedForBins = new WeakMap<PlainTreeModel, PackedTrees>();
const packedForValues = new WeakMap<PlainTreeModel, PackedForValues>();

/** Puts the bins of one feature, for some rows, at the start of its column in the kernel. */
type ColumnLoader = (feature: number, from: number, to: number) => void;

export function predict(model: PlainTreeModel, problem: Problem, matrix: Matrix): Float64Array {
  const forValues = packedForValues.get(model) ?? packForValues(model, problem);
  packedForValues.set(model, forValues);
  const { packed, edges } = forValues;
  const nodesPerTree = packed.rules.length / RULE_INTS / model.trees.length;
  if (matrix.rows <= MAX_WALKED_ROWS || matrix.rows * NODES_PER_WALKED_ROW <= nodesPerTree) {
    return toPredictions(model, walkTrees(model, forValues, matrix));
  }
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
