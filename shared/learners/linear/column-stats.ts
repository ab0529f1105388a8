import { UserError } from '../../errors.js';
import type { Problem } from '../types.js';
import type { CodedColumn, CodedRows, DenseColumn } from './coded-rows.js';
import { reserveScratch, type Address } from './load-kernel.js';

const BLOCK_ROWS = 4000;

/** Over the finite values that have a weight. Sums are weighted, and taken about the column's origin. */
export interface Moments {
  weight: number;
  sum: number;
  squares: number;
  min: number;
  max: number;
  /** Whether any value at all is missing or infinite. */
  hasGaps: boolean;
}

/** Of each column. The rows go by in blocks, so that their weights are copied into the kernel once. */
export function momentsOf(
  columns: DenseColumn[],
  { rows, weight }: Pick<CodedRows, 'rows' | 'weight'>,
): Moments[] {
  const size = 4 * Math.ceil(Math.min(BLOCK_ROWS, rows) / 4);
  const { kernel, at, doubles } = reserveScratch({
    column: size,
    weights: size,
    moments: 6 * columns.length,
  });
  const weights = doubles.subarray(at.weights / 8, at.weights / 8 + size).fill(1);
  const momentsAt = (j: number): Address => at.moments + 6 * 8 * j;
  columns.forEach((_, j) => doubles.set([0, 0, 0, Infinity, -Infinity], momentsAt(j) / 8));
  for (let from = 0; from < rows; from += size) {
    const count = Math.min(size, rows - from);
    if (weight) weights.set(weight.subarray(from, from + count));
    weights.fill(0, count);
    columns.forEach(({ values, origin }, j) => {
      doubles.set(values.subarray(from, from + count), at.column / 8);
      if (!weight && count % 4 === 0 && kernel.addPlainMoments(at.column, count, origin, momentsAt(j)))
        return;
      kernel.addMoments(at.column, at.weights, 4 * Math.ceil(count / 4), origin, momentsAt(j));
    });
  }
  return columns.map((_, j) => {
    const [total, sum, squares, min, max, gaps] = doubles.subarray(momentsAt(j) / 8);
    return { weight: total, sum, squares, min, max, hasGaps: gaps === 1 };
  });
}

/** The weight of each of the values 0 to count - 1. */
export function weightByValue(
  values: Uint8Array | Float64Array,
  count: number,
  { rows, weight }: Pick<CodedRows, 'rows' | 'weight'>,
): Float64Array {
  const totals = new Float64Array(count);
  for (let row = 0; row < rows; row++) totals[values[row] | 0] += weight ? weight[row] : 1;
  return totals;
}

export interface WeightTotals {
  total: number;
  squares: number;
}

export function weightTotals({ rows, weight }: Pick<CodedRows, 'rows' | 'weight'>): WeightTotals {
  if (!weight) return { total: rows, squares: rows };
  const [{ sum, squares }] = momentsOf([{ values: weight, origin: 0 }], { rows, weight: null });
  return { total: sum, squares };
}

/** What a sum of squares is divided by to give the sample variance: n - 1 when all weights are 1. */
export function sampleDivisor({ total, squares }: WeightTotals): number {
  return total - squares / total;
}

/** Of one design column, after missing numbers have been set to the mean. */
export interface ColumnStats {
  mean: number;
  /** The sample deviation. It is exactly 0 when the least and greatest values are equal. */
  deviation: number;
  /** The greatest value minus the least. */
  range: number;
  /** Whether it has only two values, as a one-hot column does. */
  isFlag: boolean;
  hasGaps: boolean;
}

export function columnStats({ features }: Problem, rows: CodedRows, weights: WeightTotals): ColumnStats[] {
  const moments = momentsOf(rows.dense, rows);
  let dense = 0;
  let coded = 0;
  return features.flatMap(({ kind, name }) =>
    kind === 'numeric'
      ? [numberStats(name, rows.dense[dense], moments[dense++], weights)]
      : levelStats(rows.coded[coded++], rows, weights),
  );
}

function numberStats(
  name: string,
  column: DenseColumn,
  moments: Moments,
  weights: WeightTotals,
): ColumnStats {
  const { weight, sum, squares, min, max, hasGaps } = moments;
  if (!(min < max))
    return { mean: weight > 0 ? min : column.origin, deviation: 0, range: 0, isFlag: false, hasGaps };
  requireFiniteSquares(name, squares);
  const mean = column.origin + sum / weight;
  const spread = squares - sum * (sum / weight);
  // This is the greatest spread that the mean and range allow. Only two values reach it.
  const isFlag = spread > 0.999 * weight * (mean - min) * (max - mean);
  return { mean, deviation: deviationOf(spread, sampleDivisor(weights)), range: max - min, isFlag, hasGaps };
}

function levelStats({ codes, levels }: CodedColumn, rows: CodedRows, weights: WeightTotals): ColumnStats[] {
  const totals = weightByValue(codes, levels + 1, rows);
  const varies = totals.filter((total) => total > 0).length > 1;
  return Array.from(totals.subarray(0, levels), (total) => {
    const mean = total / weights.total;
    return {
      mean,
      deviation: varies ? deviationOf(total * (1 - mean), sampleDivisor(weights)) : 0,
      range: 1,
      isFlag: true,
      hasGaps: false,
    };
  });
}

export function deviationOf(centeredSquares: number, divisor: number): number {
  return centeredSquares > 0 && divisor > 0 ? Math.sqrt(centeredSquares / divisor) : 0;
}

export function requireFiniteSquares(name: string, squares: number): void {
  if (Number.isFinite(squares)) return;
  throw new UserError(
    'values-too-large',
    `The values of ${JSON.stringify(name)} are too large for a linear model. Scale them down under "derive", or filter them out with "where".`,
  );
}
