// Scores a few rows without the kernel, into which a large model would take longer to copy than to walk.
import { MISSING_BIN, type Matrix } from '../types.js';
import { firstOutput, valueWidth, type PlainTreeModel } from './model.js';
import * as layout from './packed-trees.js';
import type { PackedForValues, PackedTrees } from './packed-trees.js';

// The engine folds a module's own constants into the loop, but reads imported ones again at every use.
const { BY_LEVEL, FEATURE, KIND, LEFT, LEVEL_SET_BYTES, RULE_INTS, SPLIT } = layout;

/** As `findBins` and `levelBins` in kernel/binning.ts. */
function binOf(value: number, edges: number[] | null): number {
  if (Number.isNaN(value)) return MISSING_BIN;
  if (edges === null) return value >= 0 && value < MISSING_BIN ? value : MISSING_BIN;
  let low = 0;
  for (let high = edges.length; low < high;) {
    const middle = (low + high) >> 1;
    if (value <= edges[middle]) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Fills `nodes` with the leaf that the row reaches in each tree. All trees take a step in turn, so the processor waits
 * for many nodes at once, and no branch depends on the side taken.
 */
function findLeaves(
  { rules, levelSets, firstNodes }: PackedTrees,
  bins: Uint8Array,
  nodes: Int32Array,
  unfinished: Int32Array,
): void {
  nodes.set(firstNodes);
  for (let tree = 0; tree < nodes.length; tree++) unfinished[tree] = tree;
  for (let count = nodes.length, kept = 0; count > 0; count = kept, kept = 0) {
    for (let i = 0; i < count; i++) {
      const tree = unfinished[i];
      const node = nodes[tree];
      const rule = node * RULE_INTS;
      const left = rules[rule + LEFT];
      const bin = bins[rules[rule + FEATURE]];
      const split = rules[rule + SPLIT];
      const kind = rules[rule + KIND];
      // As `goesRight` in kernel/partition.ts.
      const goesRight =
        kind === BY_LEVEL
          ? ~(levelSets[split * LEVEL_SET_BYTES + (bin >> 3)] >> (bin & 7)) & 1
          : +(((bin + kind) & 255) > split + kind);
      const isSplit = +(left !== 0);
      nodes[tree] = node + ((firstNodes[tree] + left + goesRight - node) & -isSplit);
      unfinished[kept] = tree;
      kept += isSplit;
    }
  }
}

/** Adds the trees in the kernel's order, so that a row scores the same bits alone as in a batch. */
export function walkTrees(
  model: PlainTreeModel,
  { packed, edges }: PackedForValues,
  { rows, columns }: Matrix,
): Float64Array {
  const { values, weights } = packed;
  const outputs = model.base.length;
  const width = valueWidth(model);
  const sums = new Float64Array(rows * outputs);
  const bins = new Uint8Array(edges.length + 1);
  const leaves = new Int32Array(weights.length);
  const scratch = new Int32Array(weights.length);
  for (let row = 0; row < rows; row++) {
    for (const feature of packed.features) bins[feature] = binOf(columns[feature][row], edges[feature]);
    findLeaves(packed, bins, leaves, scratch);
    for (let tree = 0; tree < leaves.length; tree++) {
      const first = row * outputs + firstOutput(model, tree);
      for (let k = 0; k < width; k++) sums[first + k] += weights[tree] * values[leaves[tree] * width + k];
    }
  }
  return sums;
}
