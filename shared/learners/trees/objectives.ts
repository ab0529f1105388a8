// What boosting keeps for each row, and how it turns that into the residuals that the next tree is fitted to.
import type { Grower } from './grower.js';
import { copyIn, view, type Address } from './kernel.js';
import type { TreeModel } from './model.js';

export interface Objective {
  link: TreeModel['link'];
  /** The score of each output before any tree. */
  base: number[];
  /** The doubles, one per row, to which an output's trees are added after being multiplied by `direction`. */
  scores(output: number): Address;
  direction: 1 | -1;
  /** Brings the residuals up to date with the scores. */
  refresh(): void;
  residuals(output: number): Address;
  /** The loss of one row, from its residual for the output of its own class. */
  loss(residual: number): number;
}

/** Keeps the starting score of a class that has no rows finite. */
const MIN_CLASS_SHARE = 1e-9;
/** Residuals are computed in single precision, so smaller probabilities cannot be told from 0. */
const MIN_PROBABILITY = 1e-7;

const logLoss = (residual: number): number => -Math.log(Math.max(1 - Math.abs(residual), MIN_PROBABILITY));

/** Keeps label - score, which is its own residual, in place of both. */
export function squaredError({ kernel, set, labelUnit }: Grower, base: number): Objective {
  const differences = copyIn(kernel, Float64Array, set.label);
  const cells = view(kernel, Float64Array, differences, set.rows);
  for (let row = 0; row < set.rows; row++) cells[row] -= base;
  return {
    link: 'identity',
    base: [base],
    scores: () => differences,
    direction: -1,
    refresh: () => {},
    residuals: () => differences,
    loss: (residual) => (residual / labelUnit) * (residual / labelUnit),
  };
}

/** Log loss, with one output for two classes and otherwise one for each. */
export function crossEntropy({ kernel, problem, set, classes }: Grower, base: number[]): Objective {
  // An odd number of cache lines for each class, since the softmax reads them all side by side.
  const classBytes = (Math.ceil(set.rows / 8) | 1) * 64;
  const scores = kernel.allocate(base.length * classBytes);
  const residuals = kernel.allocate(base.length * classBytes);
  base.forEach((score, k) => view(kernel, Float64Array, scores + k * classBytes, classBytes / 8).fill(score));
  const isBinary = problem.task === 'binary';
  return {
    link: isBinary ? 'sigmoid' : 'softmax',
    base,
    scores: (output) => scores + output * classBytes,
    direction: 1,
    refresh: isBinary
      ? () => kernel.logisticResiduals(scores, classes, residuals)
      : () => kernel.softmaxResiduals(scores, classes, residuals, base.length, classBytes),
    residuals: (output) => residuals + output * classBytes,
    loss: logLoss,
  };
}

/** The constant score with the least loss on the rows that trees are grown on. */
export function bestConstant({ kernel, problem, set, weights, eligible, labelCenter }: Grower): number[] {
  const weight = weights === 0 ? null : view(kernel, Float32Array, weights, set.rows);
  const mask = eligible === 0 ? null : view(kernel, Uint8Array, eligible, set.rows);
  const isRegression = problem.task === 'regression';
  const sums = new Float64Array(Math.max(1, problem.classCount));
  let total = 0;
  for (let row = 0; row < set.rows; row++) {
    if (mask !== null && mask[row] === 0) continue;
    const rowWeight = weight === null ? 1 : weight[row];
    total += rowWeight;
    if (isRegression) sums[0] += rowWeight * (set.label[row] - labelCenter);
    else sums[set.label[row]] += rowWeight;
  }
  if (isRegression) return [labelCenter + sums[0] / total];
  const logShares = [...sums].map((sum) => Math.log(Math.max(sum / total, MIN_CLASS_SHARE)));
  return problem.task === 'binary' ? [logShares[1] - logShares[0]] : logShares;
}
