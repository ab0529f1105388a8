// The deviances of labels y whose variance grows as the power p of their mean m = e^score: Poisson (p = 1), Tweedie
// (between) and gamma (p = 2). The gradient is y m^(1-p) - m^(2-p), and the hessian (p-1) y m^(1-p) + (2-p) m^(2-p).
import * as z from 'zod';
import type { Grower } from '../grower.js';
import { view } from '../kernel.js';
import { meanOf } from './fitted-rows.js';
import type { Loss, RowState } from './types.js';

const DEFAULT_POWER = 1.5;
/** Poisson's Newton step overshoots upwards, so its hessian is raised, by as much as in LightGBM and XGBoost. */
const POISSON_DAMPING = Math.exp(0.7);
/** Keeps the starting score finite where only held-out rows have labels above 0. */
const MIN_MEAN = 1e-300;
/** Greater means count as this, which keeps gradients within single precision. Penalties are nothing beside it. */
const MAX_MEAN = 1e9;
/** Gamma's hessian is in proportion to the label, and must not round to 0. */
const MIN_RATIO = 1e-18;

/**
 * The mean label, in the unit in which gradients and hessians are taken. That is the target's own, unless its
 * positive labels average less than 1, as rates do: penalties that are meant for counts would swamp those.
 */
function effectiveMean(grower: Grower, mean: number): number {
  const positiveShare = meanOf(grower, (label) => Number(label > 0));
  return Math.min(Math.max(mean, positiveShare), MAX_MEAN);
}

/** Labels and means are taken as multiples of the starting mean, which keeps them within single precision's range. */
function track(grower: Grower, [start]: number[], power: number, damping = 1): Required<RowState> {
  const { kernel, set } = grower;
  const { rows, label } = set;
  const mean = Math.exp(start);
  const size = Math.exp((2 - power) * Math.log(effectiveMean(grower, mean)));
  const [scores, gradients, hessians] = [0, 1, 2].map(() => kernel.allocate(8 * rows));
  view(kernel, Float64Array, scores, rows).fill(0);
  const labels = kernel.allocate(4 * rows);
  const ratios = view(kernel, Float32Array, labels, rows);
  for (let row = 0; row < rows; row++)
    ratios[row] = label[row] > 0 ? Math.max(label[row] / mean, MIN_RATIO) : 0;
  return {
    scores: () => scores,
    direction: 1,
    gradients: () => gradients,
    hessians: () => hessians,
    refresh: () => kernel.tweedieDerivatives(scores, labels, gradients, hessians, power, size, damping),
    rowLosses() {
      const current = view(kernel, Float64Array, scores, rows);
      const integral = (rate: number, score: number): number =>
        rate === 0 ? score : Math.expm1(rate * score) / rate;
      return (row) =>
        integral(2 - power, current[row]) - (label[row] / mean) * integral(1 - power, current[row]);
    },
  };
}

function faultIn(labels: Float64Array, needed: string, isFaulty: (label: number) => boolean): string | null {
  const faulty = labels.filter(isFaulty);
  if (faulty.length === 0) return null;
  const rows =
    faulty.length === 1 ? 'a training row has' : `${faulty.length} training rows have others, such as`;
  return `needs labels ${needed}, but ${rows} ${faulty[0]}`;
}

export const poisson: Loss = {
  tasks: ['regression'],
  params: {},
  link: 'log',
  checkLabels: (labels) =>
    faultIn(labels, 'of 0 or more', (label) => label < 0) ??
    (labels.some((label) => label > 0) ? null : 'needs some labels above 0, but all are 0'),
  startingScores: (grower) => [Math.log(Math.max(meanOf(grower, Number), MIN_MEAN))],
  hessian: 'own',
  maxStep: 1,
  refitLeaf: null,
  doublesPerRow: 3.5,
  track: (grower, start) => track(grower, start, 1, POISSON_DAMPING),
};

export const tweedie: Loss<'variancePower'> = {
  ...poisson,
  params: {
    variancePower: z
      .number()
      .gt(1)
      .lt(2)
      .optional()
      .describe(
        `For lossType tweedie: near 1 it is like poisson, and near 2 like gamma. Default: ${DEFAULT_POWER}.`,
      ),
  },
  track: (grower, start, { variancePower = DEFAULT_POWER }) => track(grower, start, variancePower),
};

export const gamma: Loss = {
  ...poisson,
  checkLabels: (labels) => faultIn(labels, 'above 0', (label) => label <= 0),
  track: (grower, start) => track(grower, start, 2),
};
