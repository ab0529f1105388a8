import type { Metric, Tally } from './metric.js';

/** Probabilities are kept this far from 0, so that one confident miss does not make the loss infinite. */
const MIN_PROBABILITY = 1e-15;

/** @param probability Of the class that the row has. */
export function surprise(probability: number): number {
  return -Math.log(Math.max(probability, MIN_PROBABILITY));
}

export interface LossTotal {
  loss: number;
  weight: number;
}

const surprises: Tally<LossTotal> = {
  name: 'surprises',
  start: () => ({ loss: 0, weight: 0 }),
  add(total, { task, classCount, label, prediction, weight }) {
    for (let row = 0; row < label.length; row++) {
      const rowWeight = weight ? weight[row] : 1;
      let probability: number;
      if (task === 'binary') probability = label[row] === 1 ? prediction[row] : 1 - prediction[row];
      else probability = prediction[row * classCount + label[row]];
      total.loss += rowWeight * surprise(probability);
      total.weight += rowWeight;
    }
  },
  finish: (total) => total,
};

export const logLoss: Metric<LossTotal> = {
  tasks: ['binary', 'multiclass'],
  labels: 'any',
  routine: true,
  better: 'lower',
  range: [0, Infinity],
  label: 'Log loss',
  meaning: 'How far the probabilities are from what happened',
  inTargetUnits: false,
  headlineFor: ['multiclass'],
  tally: surprises,
  value: ({ loss, weight }) => loss / weight,
  rowLoss: surprise,
  fittedBy: () => ({}),
};
