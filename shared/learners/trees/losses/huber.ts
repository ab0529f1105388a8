import * as z from 'zod';
import type { Grower } from '../grower.js';
import { fittedLabels, meanOf } from './fitted-rows.js';
import { trackDifferences } from './squared.js';
import type { Loss } from './types.js';
import { weightedQuantile } from './weighted-quantile.js';

/**
 * Twice the median absolute deviation is 1.35 standard deviations of a normal variable: Huber's own choice, which
 * loses 5% of efficiency when there are no outliers. Where most labels are equal it is 0, and the mean stands in.
 */
function defaultDelta(grower: Grower, median: number): number {
  const { labels, weights } = fittedLabels(grower);
  for (let i = 0; i < labels.length; i++) labels[i] = Math.abs(labels[i] - median);
  return 2 * (weightedQuantile(labels, weights, 0.5) || meanOf(grower, (label) => Math.abs(label - median)));
}

/**
 * Squared for errors up to `huberDelta`, and linear beyond. There the true hessian is 0. In its place stands
 * delta / |error|, that of the flattest parabola above the loss, so a step never overshoots and yet is not held to delta.
 */
export const huber: Loss<'huberDelta'> = {
  tasks: ['regression'],
  params: {
    huberDelta: z
      .number()
      .gt(0)
      .optional()
      .describe(
        "For lossType huber: errors beyond this, in the target's units, pull no harder. Default: twice the labels' median absolute deviation.",
      ),
  },
  link: 'identity',
  checkLabels: () => null,
  startingScores(grower) {
    const { labels, weights } = fittedLabels(grower);
    return [weightedQuantile(labels, weights, 0.5)];
  },
  hessian: 'own',
  maxStep: Infinity,
  refitLeaf: null,
  doublesPerRow: 3,
  track(grower, start, { huberDelta }) {
    const { kernel, set, labelUnit } = grower;
    const delta = huberDelta ?? defaultDelta(grower, start[0]);
    const state = trackDifferences(grower, start, (error) => {
      const pull = Math.min(Math.abs(error), delta);
      return (pull / labelUnit) * ((Math.abs(error) - pull / 2) / labelUnit);
    });
    const [gradients, hessians] = [0, 1].map(() => kernel.allocate(8 * set.rows));
    return {
      ...state,
      refresh: () => kernel.huberDerivatives(state.scores(0), gradients, hessians, delta),
      gradients: () => gradients,
      hessians: () => hessians,
    };
  },
};
