// The rows of a fit, in the form that the kernel takes.
import { sum } from '../../arithmetic.js';
import { UserError } from '../../errors.js';
import { mix } from '../../hash.js';
import type { Matrix, Problem, TrainingSet } from '../types.js';
import { placeOf, type Input } from './model.js';
import { loadKernel } from './workspace.js';

/** Fewer held-out rows than this say too little to stop on, and the fit cannot spare them. */
const MIN_HELD_OUT = 10;
/** Columns become rows in blocks that stay in cache. */
const BLOCK_ROWS = 256;

export interface Examples {
  rows: number;
  /** Rows x features. */
  places: Float32Array;
  /** A class, or a number less the center and over the scale. */
  labels: Float32Array;
  /** Their mean is 1. */
  weights: Float32Array;
  /** For each class, how much of every row's label is moved to it. */
  smoothing: number[];
}

/** What the last layer's sums are multiplied by and added to, and the biases that predict the mean or the class shares. */
export interface LabelScale {
  center: number;
  scale: number;
  biases: number[];
  /** Of each class. */
  shares: number[];
}

/** The rows that have weight: those to train on, and those to hold out. */
export function splitRows(
  set: TrainingSet<Float64Array>,
  holdOut: boolean,
): { training: Int32Array; heldOut: Int32Array } {
  const { weight, stoppingRows } = set;
  const all = indexes(set.rows).filter((row) => weight === null || weight[row] > 0);
  if (all.length === 0)
    throw new UserError('no-rows', 'No training row has a weight above 0. Check the "weight" column.');
  const [training, heldOut] = [0, 1].map((side) => all.filter((row) => stoppingRows[row] === side));
  return holdOut && Math.min(training.length, heldOut.length) >= MIN_HELD_OUT
    ? { training, heldOut }
    : { training: all, heldOut: new Int32Array() };
}

export function indexes(count: number): Int32Array {
  const all = new Int32Array(count);
  for (let i = 0; i < count; i++) all[i] = i;
  return all;
}

/** Brings `count` rows to the front, chosen and ordered by the key, and gives them. */
export function shuffle(rows: Int32Array, key: number, count = rows.length): Int32Array {
  for (let i = 0; i < Math.min(count, rows.length); i++) {
    const other = i + (mix(key, i) % (rows.length - i));
    const row = rows[other];
    rows[other] = rows[i];
    rows[i] = row;
  }
  return rows.subarray(0, count);
}

export function takeRows({ columns }: Matrix, rows: Int32Array): Matrix {
  const take = (column: Float64Array): Float64Array => {
    const cells = new Float64Array(rows.length);
    for (let i = 0; i < cells.length; i++) cells[i] = column[rows[i]];
    return cells;
  };
  return { rows: rows.length, columns: columns.map(take) };
}

function meanOver(rows: Int32Array, weight: Float64Array | null, valueOf: (row: number) => number): number {
  let [total, weights] = [0, 0];
  for (const row of rows) {
    total += (weight?.[row] ?? 1) * valueOf(row);
    weights += weight?.[row] ?? 1;
  }
  return total / weights;
}

export function labelScaleOf(
  { task, classCount }: Problem,
  { label, weight }: TrainingSet<Float64Array>,
  rows: Int32Array,
): LabelScale {
  if (task === 'regression') {
    const center = label[rows[0]] + meanOver(rows, weight, (row) => label[row] - label[rows[0]]);
    const scale = Math.sqrt(meanOver(rows, weight, (row) => (label[row] - center) * (label[row] - center)));
    if (Number.isFinite(scale)) return { center, scale, biases: [0], shares: [] };
    throw new UserError(
      'values-too-large',
      'The values of the target are too large for a network. Scale them down under "derive", or filter them out with "where".',
    );
  }
  // Every class gets half a row more, so that one without rows has a logit too.
  const halfRow = meanOver(rows, null, (row) => weight?.[row] ?? 1) / 2;
  const totals = new Array<number>(classCount).fill(halfRow);
  for (const row of rows) totals[label[row]] += weight?.[row] ?? 1;
  const logits = totals.map((total) => loadKernel().logarithm(total / totals[0]));
  const whole = sum(totals);
  const shares = totals.map((total) => total / whole);
  return { center: 0, scale: 1, biases: task === 'binary' ? [logits[1]] : logits, shares };
}

/** @param rows Quickest in ascending order. */
export function examplesOf(
  { columns, label, weight }: TrainingSet<Float64Array>,
  rows: Int32Array,
  inputs: Input[],
  { center, scale, shares }: LabelScale,
  smoothing: number,
): Examples {
  const places = new Float32Array(rows.length * inputs.length);
  for (let first = 0; first < rows.length; first += BLOCK_ROWS) {
    const end = Math.min(rows.length, first + BLOCK_ROWS);
    for (let feature = 0; feature < inputs.length; feature++) {
      const input = inputs[feature];
      const column = columns[feature];
      for (let i = first; i < end; i++) places[i * inputs.length + feature] = placeOf(input, column[rows[i]]);
    }
  }
  const meanWeight = meanOver(rows, null, (row) => weight?.[row] ?? 1);
  return {
    rows: rows.length,
    places,
    labels: Float32Array.from(rows, (row) => (label[row] - center) / (scale || 1)),
    weights: Float32Array.from(rows, (row) => (weight?.[row] ?? 1) / meanWeight),
    smoothing: shares.map((share) => smoothing * share),
  };
}
