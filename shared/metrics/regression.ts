import type { Metric, Tally } from './metric.js';

/** Weighted sums. */
export interface Errors {
  weight: number;
  squaredError: number;
  absoluteError: number;
  /** Labels are summed about the first one: it avoids cancellation, and a constant label sums to exactly 0. */
  origin: number;
  labelSum: number;
  labelSquares: number;
}

const errors: Tally<Errors> = {
  name: 'errors',
  start: () => ({ weight: 0, squaredError: 0, absoluteError: 0, origin: NaN, labelSum: 0, labelSquares: 0 }),
  add(total, { label, prediction, weight }) {
    if (total.weight === 0) total.origin = label[0];
    for (let row = 0; row < label.length; row++) {
      const rowWeight = weight ? weight[row] : 1;
      const error = label[row] - prediction[row];
      const offset = label[row] - total.origin;
      total.weight += rowWeight;
      total.squaredError += rowWeight * error * error;
      total.absoluteError += rowWeight * Math.abs(error);
      total.labelSum += rowWeight * offset;
      total.labelSquares += rowWeight * offset * offset;
    }
  },
  finish: (total) => total,
};

const OF_ERRORS = {
  tasks: ['regression'],
  labels: 'any',
  routine: true,
  headlineFor: ['regression'],
  tally: errors,
  fittedBy: () => ({}),
} as const;

const squaredError = (predicted: number, actual: number): number => (predicted - actual) ** 2;

export const rmse: Metric<Errors> = {
  ...OF_ERRORS,
  better: 'lower',
  range: [0, Infinity],
  label: 'RMSE',
  meaning: 'The typical error, with large ones counting more',
  inTargetUnits: true,
  value: ({ squaredError, weight }) => Math.sqrt(squaredError / weight),
  rowLoss: squaredError,
};

export const mae: Metric<Errors> = {
  ...OF_ERRORS,
  better: 'lower',
  range: [0, Infinity],
  label: 'MAE',
  meaning: 'The average error',
  inTargetUnits: true,
  value: ({ absoluteError, weight }) => absoluteError / weight,
  rowLoss: (predicted, actual) => Math.abs(predicted - actual),
  fittedBy: () => ({ lossType: 'absolute' }),
};

export const r2: Metric<Errors> = {
  ...OF_ERRORS,
  better: 'higher',
  range: [-Infinity, 1],
  label: 'R²',
  meaning: "The share of the target's variance that is explained",
  inTargetUnits: false,
  value({ squaredError, weight, labelSum, labelSquares }) {
    const spread = labelSquares - (labelSum * labelSum) / weight;
    return spread > 0 ? 1 - squaredError / spread : null;
  },
  rowLoss: squaredError,
};
