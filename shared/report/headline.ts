import type { MetricName } from '../metrics/types.js';
import type { ModelResult } from '../runs/types.js';

const MAX_HEADLINES = 4;
const FAMILIAR: Record<ModelResult['task'], MetricName[]> = {
  binary: ['auc', 'aucPr', 'accuracy', 'f1'],
  multiclass: ['accuracy', 'f1', 'logLoss'],
  regression: ['rmse', 'mae', 'r2'],
};

/** The test metrics to show first: the one that the search optimized, then the best known. */
export function headlineMetrics({ metric, task, best }: ModelResult): MetricName[] {
  return [...new Set([metric, ...FAMILIAR[task]])]
    .filter((name) => typeof best.test[name] === 'number')
    .slice(0, MAX_HEADLINES);
}
