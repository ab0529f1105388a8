import type { Grower } from '../grower.js';
import { copyIn, view } from '../kernel.js';
import { meanOf } from './fitted-rows.js';
import type { Loss, RowState } from './types.js';

/** Keeps label - score in place of both. That is also the gradient of squared error. */
export function trackDifferences(
  { kernel, set }: Grower,
  [start]: number[],
  lossOf: (difference: number) => number,
): RowState {
  const differences = copyIn(kernel, Float64Array, set.label);
  const cells = view(kernel, Float64Array, differences, set.rows);
  for (let row = 0; row < set.rows; row++) cells[row] -= start;
  return {
    scores: () => differences,
    direction: -1,
    refresh: () => {},
    gradients: () => differences,
    rowLosses() {
      const current = view(kernel, Float64Array, differences, set.rows);
      return (row) => lossOf(current[row]);
    },
  };
}

export const squared: Loss = {
  tasks: ['regression'],
  params: {},
  link: 'identity',
  checkLabels: () => null,
  startingScores: (grower) => [grower.labelCenter + meanOf(grower, (label) => label - grower.labelCenter)],
  hessian: 'one',
  maxStep: Infinity,
  refitLeaf: null,
  doublesPerRow: 1,
  track(grower, start) {
    const unit = grower.labelUnit;
    return trackDifferences(grower, start, (difference) => (difference / unit) * (difference / unit));
  },
};
