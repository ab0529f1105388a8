// What a model's keys imply for its answers and for how they are judged.
import type { Params, Task } from '../learners/types.js';
import type { DecisionRule } from '../metrics/cuts.js';
import type { MetricParams } from '../metrics/metric.js';
import { METRICS } from '../metrics/table.js';
import { TASK_METRICS, type MetricName } from '../metrics/types.js';
import type { ModelSpec } from './schema.js';

/** The one value that every listed candidate gives a parameter, if there is one. */
function sharedParam({ candidates = [] }: ModelSpec, name: string): Params[string] | undefined {
  const values = candidates
    .filter(({ learner }) => learner !== 'baseline')
    .map(({ params }) => params?.[name]);
  return new Set(values).size === 1 ? values[0] : undefined;
}

/** A model of the 0.9 quantile is no poor model of the mean, so a loss that has a metric of its own is judged by it. */
export function metricOf(spec: ModelSpec, task: Task): MetricName {
  const loss = sharedParam(spec, 'lossType');
  const isOfLoss = (name: MetricName): boolean => {
    const { lossType, transform } = METRICS[name].fittedBy({});
    return !METRICS[name].routine && lossType === loss && transform === undefined;
  };
  return spec.metric ?? TASK_METRICS[task].find(isOfLoss) ?? TASK_METRICS[task][0];
}

/** The names of the parameters that a metric has. */
export function paramNamesOf(metric: MetricName): string[] {
  return Object.keys(METRICS[metric].fittedBy({})).filter(
    (name) => name !== 'lossType' && name !== 'transform',
  );
}

/** Complete, or undefined for a metric that has none. */
export function metricParamsOf(spec: ModelSpec, metric: MetricName): MetricParams | undefined {
  const [names, defaults] = [paramNamesOf(metric), METRICS[metric].fittedBy({})];
  const given: Partial<Params> = { ...spec.metricParams };
  if (names.length === 0) return undefined;
  return Object.fromEntries(
    names.map((name) => [name, given[name] ?? sharedParam(spec, name) ?? defaults[name]]),
  );
}

/** F1 at a fixed half mostly measures where the probabilities happen to lie, so that metric chooses its threshold. */
export function ruleOf({ decision, metric }: ModelSpec, task: Task): DecisionRule | undefined {
  if (task !== 'binary') return undefined;
  return decision ?? (metric === 'f1' ? { maximize: metric } : undefined);
}

/** Whether something that the recipe asks for is learned from the winner's out-of-fold predictions. */
export function needsOutOfFold(spec: ModelSpec, task: Task): boolean {
  const rule = ruleOf(spec, task);
  return (
    spec.calibrate === true ||
    spec.interval !== undefined ||
    (rule !== undefined && rule.threshold === undefined)
  );
}

/** All that the output steps depend on, beside the winner. */
export function askedOutputs(spec: ModelSpec, task: Task): AskedOutputs {
  const automatic = task !== 'regression' && !spec.candidates;
  return {
    calibrate: spec.calibrate ?? (automatic && 'ifItHelps'),
    rule: ruleOf(spec, task),
    coverage: spec.interval,
  };
}

export interface AskedOutputs {
  calibrate: boolean | 'ifItHelps';
  rule?: DecisionRule;
  coverage?: number;
}
