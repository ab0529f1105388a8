import { columnNamed, levelIndexes, mapSpelled, numbersOf } from '../table/columns.js';
import type { Frame } from '../table/frame.js';
import { binValues } from '../learners/trees/bin-edges.js';
import { MISSING_BIN, type FeatureShape, type Matrix } from '../learners/types.js';
import { DAY_MILLISECONDS } from '../units.js';
import type { DatePart, Factor, Feature } from './types.js';

const modulo = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

const DATE_PARTS: Record<DatePart, (milliseconds: number) => number> = {
  epoch: (time) => time / DAY_MILLISECONDS,
  month: (time) => new Date(time).getUTCMonth() + 1,
  day: (time) => new Date(time).getUTCDate(),
  // 1 January 1970 was a Thursday.
  weekday: (time) => modulo(Math.floor(time / DAY_MILLISECONDS) + 3, 7) + 1,
  hour: (time) => modulo(Math.floor(time / 3_600_000), 24),
};

function factorValues({ column: name, part, level }: Factor, frame: Frame): Float64Array {
  const column = columnNamed(frame, name);
  if (level !== undefined) return mapSpelled(column, (spelled) => Number(spelled === level));
  return part ? numbersOf(column).map(DATE_PARTS[part]) : numbersOf(column);
}

export function productOf(factors: Factor[], frame: Frame): Float64Array {
  const product = factors
    .map((factor) => factorValues(factor, frame))
    .reduce((left, right) => left.map((value, row) => value * right[row]));
  // An infinite value, as from a division by zero, counts as missing.
  const hasInfinity = product.includes(Infinity) || product.includes(-Infinity);
  return hasInfinity ? product.map((value) => (Number.isFinite(value) ? value : NaN)) : product;
}

/** The one way from columns to feature values, in training and in scoring. The result may share the frame's arrays. */
export function encodeFeatures(features: readonly Feature[], frame: Frame): Matrix {
  return {
    rows: frame.rows,
    columns: features.map((feature) =>
      feature.kind === 'numeric'
        ? productOf(feature.factors, frame)
        : levelIndexes(columnNamed(frame, feature.column), feature.levels),
    ),
  };
}

function binLevels(values: Float64Array): Uint8Array {
  const bins = new Uint8Array(values.length);
  for (let row = 0; row < bins.length; row++)
    bins[row] = Number.isNaN(values[row]) ? MISSING_BIN : values[row];
  return bins;
}

export function binMatrix(features: readonly FeatureShape[], { rows, columns }: Matrix): Matrix<Uint8Array> {
  return {
    rows,
    columns: features.map((feature, i) =>
      feature.kind === 'numeric' ? binValues(columns[i], feature.edges) : binLevels(columns[i]),
    ),
  };
}

/** For each feature, the rows in each bin or level, and last those that are missing. */
export function binCounts(features: readonly FeatureShape[], { columns }: Matrix<Uint8Array>): number[][] {
  return features.map((feature, i) => {
    const counts = new Float64Array(MISSING_BIN + 1);
    for (const bin of columns[i]) counts[bin]++;
    const bins = feature.kind === 'numeric' ? feature.edges.length + 1 : feature.levels.length;
    return [...counts.subarray(0, bins), counts[MISSING_BIN]];
  });
}

/** The columns that a feature reads. */
export function columnsOf(feature: Feature): string[] {
  return feature.kind === 'numeric' ? feature.factors.map(({ column }) => column) : [feature.column];
}
