import { METRICS } from '../metrics/table.js';
import { METRIC_NAMES, type MetricName } from '../metrics/types.js';
import type { ModelResult } from '../runs/types.js';

const MAX_HEADLINES = 4;

/** The test metrics to show first: the one that the search optimized, those that a threshold trades, then the best known. */
export function headlineMetrics({ metric, task, best, decision }: ModelResult): MetricName[] {
  const familiar = METRIC_NAMES.filter((name) => METRICS[name].headlineFor.includes(task));
  const ofDecision: MetricName[] = decision ? ['recall', 'precision'] : [];
  return [...new Set([metric, ...ofDecision, ...familiar])]
    .filter((name) => typeof best.test[name] === 'number')
    .slice(0, MAX_HEADLINES);
}
