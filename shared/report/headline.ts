import { METRICS } from '../metrics/table.js';
import { METRIC_NAMES, type MetricName } from '../metrics/types.js';
import type { ModelResult } from '../runs/types.js';

const MAX_HEADLINES = 4;

/** The test metrics to show first: the one that the search optimized, then the best known. */
export function headlineMetrics({ metric, task, best }: ModelResult): MetricName[] {
  const familiar = METRIC_NAMES.filter((name) => METRICS[name].headlineFor.includes(task));
  return [...new Set([metric, ...familiar])]
    .filter((name) => typeof best.test[name] === 'number')
    .slice(0, MAX_HEADLINES);
}
