import type { Grower } from '../grower.js';
import { view } from '../kernel.js';
import { classShares } from './fitted-rows.js';
import type { Loss, RowState } from './types.js';

/** Keeps the starting score of a class that has no rows finite. */
const MIN_CLASS_SHARE = 1e-9;
/** Gradients are computed in single precision, so smaller probabilities cannot be told from 0. */
const MIN_PROBABILITY = 1e-7;

const logShares = (grower: Grower): number[] =>
  classShares(grower).map((share) => Math.log(Math.max(share, MIN_CLASS_SHARE)));

function track({ kernel, set, classes }: Grower, start: number[]): RowState {
  // An odd number of cache lines for each class, since the softmax reads them all side by side.
  const classBytes = (Math.ceil(set.rows / 8) | 1) * 64;
  const scores = kernel.allocate(start.length * classBytes);
  const gradients = kernel.allocate(start.length * classBytes);
  start.forEach((score, k) =>
    view(kernel, Float64Array, scores + k * classBytes, classBytes / 8).fill(score),
  );
  const isBinary = start.length === 1;
  return {
    scores: (output) => scores + output * classBytes,
    direction: 1,
    refresh: isBinary
      ? () => kernel.logisticResiduals(scores, classes, gradients)
      : () => kernel.softmaxResiduals(scores, classes, gradients, start.length, classBytes),
    gradients: (output) => gradients + output * classBytes,
    rowLosses() {
      const byOutput = start.map((_, k) => view(kernel, Float64Array, gradients + k * classBytes, set.rows));
      return (row) => {
        const missed = Math.abs(byOutput[isBinary ? 0 : set.label[row]][row]);
        return -Math.log(Math.max(1 - missed, MIN_PROBABILITY));
      };
    },
  };
}

/** Log loss for two classes, with one output. */
export const logistic: Loss = {
  tasks: ['binary'],
  params: {},
  link: 'sigmoid',
  checkLabels: () => null,
  startingScores(grower) {
    const [negative, positive] = logShares(grower);
    return [positive - negative];
  },
  hessian: 'log-loss',
  maxStep: 4,
  refitLeaf: null,
  doublesPerRow: 2,
  track,
};

/** Log loss with one output for each class. */
export const softmax: Loss = {
  ...logistic,
  tasks: ['multiclass'],
  link: 'softmax',
  startingScores: logShares,
};
