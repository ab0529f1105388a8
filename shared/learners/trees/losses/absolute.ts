import { fittedLabels } from './fitted-rows.js';
import { trackDifferences } from './squared.js';
import type { Loss } from './types.js';
import { weightedQuantile } from './weighted-quantile.js';

/** Trees are shaped by the signs of the errors. Those say nothing of how far to move, so leaves become medians. */
export const absolute: Loss = {
  tasks: ['regression'],
  link: 'identity',
  checkLabels: () => null,
  startingScores(grower) {
    const { labels, weights } = fittedLabels(grower);
    return [weightedQuantile(labels, weights, 0.5)];
  },
  hessian: 'one',
  maxStep: Infinity,
  refitLeaf: (differences, weights) => weightedQuantile(differences, weights, 0.5),
  doublesPerRow: 2,
  track(grower, start) {
    const { kernel, set } = grower;
    const state = trackDifferences(grower, start, Math.abs);
    const signs = kernel.allocate(8 * set.rows);
    return { ...state, refresh: () => kernel.signsOf(state.scores(0), signs), gradients: () => signs };
  },
};
