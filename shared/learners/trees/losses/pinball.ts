// Losses that grow in proportion to the error. Trees are shaped by the errors' signs. Those say nothing of how far to
// move, so each leaf then becomes a quantile of its rows' errors.
import * as z from 'zod';
import type { Grower } from '../grower.js';
import { fittedLabels } from './fitted-rows.js';
import { trackDifferences } from './squared.js';
import type { Loss, RowState } from './types.js';
import { weightedQuantile } from './weighted-quantile.js';

const MEDIAN = 0.5;

/** The gradient of a row whose label is below, at or above its score. */
type Slopes = [below: number, at: number, above: number];

function trackSigns(grower: Grower, start: number[], [below, at, above]: Slopes): RowState {
  const { kernel, set } = grower;
  const state = trackDifferences(grower, start, (error) => error * (error < 0 ? below : above));
  const gradients = kernel.allocate(8 * set.rows);
  return {
    ...state,
    refresh: () => kernel.gradientsBySign(state.scores(0), gradients, below, at, above),
    gradients: () => gradients,
  };
}

function labelQuantile(grower: Grower, share: number): number {
  const { labels, weights } = fittedLabels(grower);
  return weightedQuantile(labels, weights, share);
}

/** A row that is met exactly pulls neither way, so no splits are spent on a very common label once it is found. */
export const absolute: Loss = {
  tasks: ['regression'],
  params: {},
  link: 'identity',
  checkLabels: () => null,
  startingScores: (grower) => [labelQuantile(grower, MEDIAN)],
  hessian: 'one',
  maxStep: Infinity,
  refitLeaf: (errors, weights) => weightedQuantile(errors, weights, MEDIAN),
  doublesPerRow: 4,
  track: (grower, start) => trackSigns(grower, start, [-1, 0, 1]),
};

/** Spark counts an error of 0 as positive. */
export const sparkAbsolute: Loss = {
  ...absolute,
  refitLeaf: null,
  doublesPerRow: 2,
  track: (grower, start) => trackSigns(grower, start, [-1, 1, 1]),
};

export const quantile: Loss<'quantile'> = {
  ...absolute,
  params: {
    quantile: z
      .number()
      .gt(0)
      .lt(1)
      .optional()
      .describe(
        `For lossType quantile: the share of labels that should lie below the prediction. Default: ${MEDIAN}.`,
      ),
  },
  startingScores: (grower, { quantile = MEDIAN }) => [labelQuantile(grower, quantile)],
  refitLeaf: (errors, weights, { quantile = MEDIAN }) => weightedQuantile(errors, weights, quantile),
  track: (grower, start, { quantile = MEDIAN }) => trackSigns(grower, start, [quantile - 1, 0, quantile]),
};
