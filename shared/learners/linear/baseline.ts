import * as z from 'zod';
import { UserError } from '../../errors.js';
import { inOnePass, type SummaryLearner } from '../passes.js';
import type { LinearModel } from './model.js';

export function requireWeight(total: number): void {
  if (total > 0) return;
  throw new UserError(
    'no-training-rows',
    'No training row has a weight above 0. Check the weight column, or use more rows.',
  );
}

/**
 * Always predicts the training mean, or the class shares. Its summary is the total weight, followed by the weighted
 * sum of the labels or the weight of each class.
 */
export const baseline: SummaryLearner<Record<string, never>, LinearModel> = inOnePass({
  tasks: ['binary', 'multiclass', 'regression'],
  params: z.strictObject({}),
  version: 1,
  keepsMonotone: true,
  estimateBytes: () => 0,

  summarize({ task, classCount }, { rows, label, weight }) {
    const byClass = task === 'multiclass';
    const summary = new Float64Array(1 + (byClass ? classCount : 1));
    for (let row = 0; row < rows; row++) {
      const rowWeight = weight ? weight[row] : 1;
      summary[0] += rowWeight;
      if (byClass) summary[1 + label[row]] += rowWeight;
      else summary[1] += rowWeight * label[row];
    }
    return summary;
  },

  mergeSummaries: (_problem, a, b) => a.map((sum, i) => sum + b[i]),

  fit(_problem, [total, ...sums]) {
    requireWeight(total);
    const intercepts = sums.map((sum) => sum / total);
    return {
      model: { kind: 'linear', link: 'identity', intercepts, weights: [], means: [], deviations: [] },
    };
  },
});
