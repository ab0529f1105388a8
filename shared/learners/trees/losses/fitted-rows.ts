// Summaries of the labels of the rows that trees are grown on, from which starting scores come.
import type { Grower } from '../grower.js';
import { view } from '../kernel.js';

/** Calls `visit` for each such row, and returns their total weight. */
function eachFittedRow(
  { kernel, set, weights, eligible }: Grower,
  visit: (label: number, weight: number) => void,
): number {
  const weight = weights === 0 ? null : view(kernel, Float32Array, weights, set.rows);
  const mask = eligible === 0 ? null : view(kernel, Uint8Array, eligible, set.rows);
  let total = 0;
  for (let row = 0; row < set.rows; row++) {
    if (mask !== null && mask[row] === 0) continue;
    const rowWeight = weight === null ? 1 : weight[row];
    total += rowWeight;
    visit(set.label[row], rowWeight);
  }
  return total;
}

/** The weighted mean of a function of the label. */
export function meanOf(grower: Grower, valueOf: (label: number) => number): number {
  const sum = new Float64Array(1);
  const total = eachFittedRow(grower, (label, weight) => (sum[0] += weight * valueOf(label)));
  return sum[0] / total;
}

export function classShares(grower: Grower): number[] {
  const sums = new Float64Array(grower.problem.classCount);
  const total = eachFittedRow(grower, (label, weight) => (sums[label] += weight));
  return Array.from(sums, (sum) => sum / total);
}

/** Copies, which the caller may overwrite. The weights are null when all rows weigh 1. */
export function fittedLabels(grower: Grower): { labels: Float64Array; weights: Float64Array | null } {
  const labels = new Float64Array(grower.set.rows);
  const weights = grower.weights === 0 ? null : new Float64Array(labels.length);
  let count = 0;
  eachFittedRow(grower, (label, weight) => {
    if (weights !== null) weights[count] = weight;
    labels[count++] = label;
  });
  return { labels: labels.subarray(0, count), weights: weights?.subarray(0, count) ?? null };
}
