import { formatPercent, sum } from '../arithmetic.js';
import type { Warning } from '../errors.js';
import type { Task } from '../learners/types.js';
import { EVEN_ODDS } from '../metrics/classes.js';
import { takes } from '../metrics/mean-losses.js';
import { METRICS } from '../metrics/table.js';
import { METRIC_NAMES } from '../metrics/types.js';
import type { ColumnStats } from '../table/column-stats.js';
import { metricOf, paramNamesOf } from './answers.js';
import { recipeFault, type KeyPath } from './fault.js';
import type { ModelSpec } from './schema.js';

/** Checks all that can be checked without the data. */
export function checkAnswers(spec: ModelSpec, path: KeyPath): void {
  const { decision, metric, metricParams = {} } = spec;
  const rules = Object.entries(decision ?? {}).flatMap(([key, value]) => (value === undefined ? [] : [key]));
  if (decision && rules.length !== 1) {
    const given =
      rules.length > 1 ? `, not ${rules.join(' and ')}: one threshold can follow only one rule` : '';
    throw recipeFault(
      [...path, 'decision'],
      `give one of threshold, recall, precision, maximize or cost${given}.`,
    );
  }
  if (metric !== undefined && rules.includes(metric)) {
    const other = metric === 'recall' ? 'precision' : 'recall';
    throw recipeFault(
      [...path, 'metric'],
      `the decision gives every candidate the same ${metric}, so it cannot rank them. Use ${other} or aucPr.`,
    );
  }
  for (const name of Object.keys(metricParams)) {
    if (paramNamesOf(metricOf(spec, 'regression')).includes(name)) continue;
    const owner = METRIC_NAMES.find((other) => paramNamesOf(other).includes(name));
    throw recipeFault(
      [...path, 'metricParams', name],
      `only ${owner} has it. Set "metric: ${owner}", or remove it.`,
    );
  }
}

const ONLY_FOR: [keyof ModelSpec, Task[], string][] = [
  ['threshold', ['binary'], 'binary targets'],
  ['positiveClass', ['binary'], 'binary targets'],
  ['decision', ['binary'], 'binary targets'],
  ['balance', ['binary', 'multiclass'], 'classes'],
  ['calibrate', ['binary', 'multiclass'], 'classes'],
  ['interval', ['regression'], 'numbers'],
  ['transform', ['regression'], 'numbers'],
];

/** Throws if the model has a key that is for another task. */
export function checkKeysOfTask(spec: ModelSpec, task: Task, path: KeyPath): void {
  for (const [key, tasks, targets] of ONLY_FOR) {
    const isSet =
      key === 'positiveClass' ? spec[key] !== undefined : spec[key] !== undefined && spec[key] !== false;
    if (!isSet || tasks.includes(task)) continue;
    throw recipeFault(
      [...path, key],
      `only for ${targets}, and "${spec.target}" is a ${task} target. Remove it.`,
    );
  }
}

function checkLeastLabel(spec: ModelSpec, { name, min }: ColumnStats, path: KeyPath): void {
  const refuse = (key: string, what: string, labels: string): Error =>
    recipeFault(
      [...path, key],
      `${what} needs values ${labels}, and "${name}" goes down to ${min}. Filter those rows with "where", or choose another.`,
    );
  const metric = metricOf(spec, 'regression');
  if (!takes(METRICS[metric], min)) {
    const { labels, fittedBy } = METRICS[metric];
    throw spec.metric
      ? refuse('metric', metric, labels)
      : refuse('candidates', `lossType ${fittedBy({}).lossType}`, labels);
  }
  if (spec.transform && min < 0) throw refuse('transform', spec.transform, 'of at least 0');
}

/** Past this share, precision and recall of the positive class say little about the class that is sought. */
const LARGE_MAJORITY = 0.8;

interface ChosenTarget {
  task: Task;
  label: { column: string; classes: string[] };
  classCounts: number[];
}

function majorityWarnings(
  spec: ModelSpec,
  { label: { column, classes }, classCounts }: ChosenTarget,
): Warning[] {
  const share = classCounts[1] / sum(classCounts);
  if (spec.positiveClass !== undefined || spec.threshold !== undefined || share < LARGE_MAJORITY) return [];
  return [
    {
      code: 'positive-class-is-majority',
      message: `The positive class of "${column}" is "${classes[1]}", which ${formatPercent(share)} of the rows have: the probability, precision and recall are of that class. To look for "${classes[0]}" instead, name it in positiveClass (or --positive-class).`,
    },
  ];
}

/** `threshold` makes classes of a number. On a target that has them already, it was surely meant for the probability. */
function thresholdWarnings({ threshold }: ModelSpec, { name, min, max, whole }: ColumnStats): Warning[] {
  if (threshold === undefined || threshold === EVEN_ODDS || !whole || min !== 0 || max !== 1) return [];
  return [
    {
      code: 'threshold-has-no-effect',
      message: `"threshold" cuts the target into two classes, and "${name}" has two already, so it changes nothing. To call a row positive above a probability of ${threshold}, use "decision: { threshold: ${threshold} }".`,
    },
  ];
}

/**
 * Throws unless the metric and the transform can take the target, and warns where its answers may be misread.
 *
 * @param stats Of the target on the training rows, before any threshold.
 */
export function checkTarget(
  spec: ModelSpec,
  chosen: ChosenTarget,
  stats: ColumnStats,
  path: KeyPath,
): Warning[] {
  if (chosen.task === 'regression') checkLeastLabel(spec, stats, path);
  return chosen.task === 'binary'
    ? [...majorityWarnings(spec, chosen), ...thresholdWarnings(spec, stats)]
    : [];
}
