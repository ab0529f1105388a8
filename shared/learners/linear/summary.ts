import type { Problem, TrainingSet } from '../types.js';
import { codeRows, designSlots, type DenseColumn } from './coded-rows.js';
import { momentsOf, weightByValue, weightTotals, type WeightTotals } from './column-stats.js';
import { designColumns, designWidth, numericCount } from './design.js';
import { RowBlock } from './row-block.js';
import { SymmetricMatrix, triangleSize } from './symmetric-matrix.js';

/** The variables of the Gram matrix. The design columns follow, and then a missing flag for each numeric feature. */
const ONE = 0;
export const LABEL = 1;
export const FIRST_COLUMN = 2;

/**
 * All that least squares needs to know of some rows. Numbers are taken about their feature's center and are 0 where
 * missing. With the flags, any later mean can still be put in their place. Flags are left off while all are 0.
 */
export interface Summary {
  gram: SymmetricMatrix;
  /** The label is taken about this. */
  labelOrigin: number;
  weightSquares: number;
  /** The least and greatest value or code of each feature, and last of the label. */
  least: Float64Array;
  greatest: Float64Array;
}

export function summaryWeights({ gram, weightSquares }: Summary): WeightTotals {
  return { total: gram.get(ONE, ONE), squares: weightSquares };
}

export function summarizeRows(problem: Problem, set: TrainingSet<Float64Array>): Summary {
  const rows = codeRows(problem, set);
  const numbers = rows.dense;
  const label = { values: set.label, origin: 0 };
  const [labelMoments, ...moments] = momentsOf([label, ...numbers], rows);
  if (labelMoments.weight > 0) label.origin = labelMoments.sum / labelMoments.weight;

  let dense = 0;
  let coded = 0;
  const ranges = problem.features.map(({ kind }) => {
    if (kind === 'numeric') return moments[dense++];
    const { codes, levels } = rows.coded[coded++];
    const totals = weightByValue(codes, levels + 1, rows);
    const present = [...totals.keys()].filter((code) => totals[code] > 0);
    return { min: Math.min(...present), max: Math.max(...present) };
  });

  const flags = numbers.map((column, j) => (moments[j].hasGaps ? missingFlags(column) : null));
  const extended = { ...rows, dense: [...numbers, label, ...flags.filter((column) => column !== null)] };
  let nextSlot = 1 + numbers.length;
  const slots = [0, nextSlot++, ...designSlots(problem, extended)];
  if (flags.some(Boolean)) slots.push(...flags.map((column) => (column ? nextSlot++ : -1)));

  const block = new RowBlock(extended, { outputs: 0, gram: true });
  block.forEach(() => block.addGram(block.scratch.at.weights));
  const products = block.gram();
  return {
    gram: SymmetricMatrix.from(slots.length, (i, j) =>
      slots[i] < 0 || slots[j] < 0 ? 0 : products.get(slots[i], slots[j]),
    ),
    labelOrigin: label.origin,
    weightSquares: weightTotals(rows).squares,
    least: Float64Array.from([...ranges, labelMoments], ({ min }) => min),
    greatest: Float64Array.from([...ranges, labelMoments], ({ max }) => max),
  };
}

function missingFlags({ values }: DenseColumn): DenseColumn {
  const flags = new Float64Array(values.length);
  for (let row = 0; row < flags.length; row++) flags[row] = Number.isFinite(values[row]) ? 0 : 1;
  return { values: flags, origin: 0, ready: true };
}

export function mergeSummaries(a: Summary, b: Summary): Summary {
  const labelOrigin = summaryWeights(a).total > 0 ? a.labelOrigin : b.labelOrigin;
  const gram = new SymmetricMatrix(Math.max(a.gram.size, b.gram.size));
  gram.cells.set(b.gram.cells);
  gram.addVariable(LABEL, ONE, b.labelOrigin - labelOrigin);
  for (let i = 0; i < a.gram.cells.length; i++) gram.cells[i] += a.gram.cells[i];
  return {
    gram,
    labelOrigin,
    weightSquares: a.weightSquares + b.weightSquares,
    least: a.least.map((value, i) => Math.min(value, b.least[i])),
    greatest: a.greatest.map((value, i) => Math.max(value, b.greatest[i])),
  };
}

/**
 * Sets missing numbers to their column's mean and takes every variable about its mean. Returns the Gram matrix of
 * that, and the means, both by variable.
 */
export function centerSummary(
  problem: Problem,
  summary: Summary,
): { gram: SymmetricMatrix; means: number[] } {
  const gram = new SymmetricMatrix(summary.gram.size, summary.gram.cells.slice());
  const total = gram.get(ONE, ONE);
  const columns = designColumns(problem);
  const means = [1, summary.labelOrigin, ...columns.map(() => 0)];
  let flag = means.length;
  columns.forEach(({ feature }, j) => {
    const shape = problem.features[feature];
    if (shape.kind !== 'numeric') return;
    means[FIRST_COLUMN + j] = shape.center;
    if (flag === gram.size) return;
    const known = total - gram.get(flag, ONE);
    if (known > 0) gram.addVariable(FIRST_COLUMN + j, flag, gram.get(FIRST_COLUMN + j, ONE) / known);
    flag++;
  });
  for (let variable = LABEL; variable < means.length; variable++) {
    const offset = gram.get(variable, ONE) / total;
    gram.addVariable(variable, ONE, -offset);
    means[variable] += offset;
  }
  return { gram, means };
}

export function packSummary({ gram, labelOrigin, weightSquares, least, greatest }: Summary): Float64Array {
  const header = [gram.size, labelOrigin, weightSquares, ...least, ...greatest];
  const packed = new Float64Array(header.length + gram.cells.length);
  packed.set(header);
  packed.set(gram.cells, header.length);
  return packed;
}

/** The result shares memory with `packed`. */
export function unpackSummary({ features }: Problem, packed: Float64Array): Summary {
  const [size, labelOrigin, weightSquares] = packed;
  const ranges = features.length + 1;
  const rest = packed.subarray(3);
  return {
    gram: new SymmetricMatrix(size, rest.subarray(2 * ranges)),
    labelOrigin,
    weightSquares,
    least: rest.subarray(0, ranges),
    greatest: rest.subarray(ranges, 2 * ranges),
  };
}

export function largestSummaryBytes(problem: Problem): number {
  return 8 * triangleSize(FIRST_COLUMN + designWidth(problem) + numericCount(problem));
}
