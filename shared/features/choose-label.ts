import { suggest, UserError, type Warning } from '../errors.js';
import { lookalikesAmong } from '../ingest/values/lookalikes.js';
import { learnerNamed } from '../learners/index.js';
import type { Task } from '../learners/types.js';
import { TASK_METRICS } from '../metrics/types.js';
import type { ModelSpec } from '../recipe/schema.js';
import type { ColumnStats } from '../table/column-stats.js';
import type { LabelEncoding } from './types.js';

const MAX_CLASSES = 200;
/** Whole numbers with at most so many distinct values are taken for classes, if each has a few rows. */
const MAX_INFERRED_CLASSES = 10;
const MIN_ROWS_PER_INFERRED_CLASS = 5;
/** Squared errors are summed over the rows, and a double ends near 1e308. */
const MAX_TARGET = 1e140;

const refuse = (problem: string): UserError => new UserError('bad-target', problem);

/** Whether the recipe's metric and learners leave a task open. */
function allows(spec: ModelSpec, task: Task): boolean {
  const takesMetric = spec.metric === undefined || TASK_METRICS[task].includes(spec.metric);
  const needsClasses = spec.balance || spec.positiveClass !== undefined || spec.decision || spec.calibrate;
  const needsNumber = spec.interval !== undefined || spec.transform;
  const takesOptions = task === 'regression' ? !needsClasses : !needsNumber;
  return (
    takesMetric &&
    takesOptions &&
    (spec.candidates ?? []).every(({ learner }) => learnerNamed(learner).tasks.includes(task))
  );
}

function inferTask(spec: ModelSpec, { type, counts, whole, present }: ColumnStats): Task {
  const distinct = counts?.size ?? Infinity;
  const asClasses = distinct <= 2 ? 'binary' : 'multiclass';
  if (type === 'text' || spec.threshold !== undefined) return asClasses;
  const hasRepeats = present >= MIN_ROWS_PER_INFERRED_CLASS * distinct;
  const looksLikeClasses =
    distinct <= 2 ? whole || hasRepeats : whole && hasRepeats && distinct <= MAX_INFERRED_CLASSES;
  const likely: Task[] = looksLikeClasses
    ? [asClasses, 'regression']
    : distinct <= MAX_CLASSES
      ? ['regression', asClasses]
      : ['regression'];
  return likely.find((task) => allows(spec, task)) ?? likely[0];
}

const AFFIRMATIVE = /^(y|yes|t|true|pos|positive)$/i;

/** Ascending by value, never by frequency, so that the positive class does not depend on the rows. */
function orderClasses(spec: ModelSpec, { name, type }: ColumnStats, values: string[]): string[] {
  const isNumeric = type === 'integer' || type === 'number';
  const classes = values.toSorted((a, b) => (isNumeric ? Number(a) - Number(b) : a < b ? -1 : 1));
  if (classes.length > 2) return classes;
  if (spec.positiveClass === undefined)
    return AFFIRMATIVE.test(classes[0]) && !AFFIRMATIVE.test(classes[1]) ? classes.reverse() : classes;

  const given = String(spec.positiveClass);
  // A column of yes and no may have been read as booleans.
  const asBoolean =
    AFFIRMATIVE.test(given) || given === '1' ? 'true' : /^(n|no|f|false|0)$/i.test(given) ? 'false' : given;
  const positive = classes.find((value) => value === (type === 'boolean' ? asBoolean : given));
  if (positive === undefined)
    throw refuse(`positiveClass: "${name}" has no class "${given}". ${suggest(given, classes)}`);
  return [...classes.filter((value) => value !== positive), positive];
}

function checkClassCount(task: Task, { name, type, counts }: ColumnStats): Map<string, number> {
  if (!counts || counts.size > MAX_CLASSES) {
    const remedy =
      type === 'text'
        ? 'If it should be a number, declare that under read.types to find the cells that are not.'
        : 'Use "task: regression".';
    throw refuse(
      `The target "${name}" has more than ${MAX_CLASSES} distinct values, which is too many classes. ${remedy}`,
    );
  }
  if (task === 'binary' && counts.size > 2) {
    const some = [...counts.keys()].sort().slice(0, 5).join(', ');
    throw refuse(
      `The target "${name}" has ${counts.size} classes (${some}${counts.size > 5 ? ', ...' : ''}), not 2. Use "task: multiclass", a threshold, or a derived target.`,
    );
  }
  return counts;
}

/** What R, pandas and databases write for no value. `None` and `-` are left out, since they are often real classes. */
const MISSING_LABEL = /^(na|n\/a|#n\/a|<na>|nan|null|\\n|\?)$/i;

function markerClass(column: string, classes: string[]): Warning[] {
  const marker = classes.find((value) => MISSING_LABEL.test(value));
  if (marker === undefined) return [];
  const message = `"${marker}" is taken for a class of "${column}". If it means that the value is unknown, list it in read.nulls (or --nulls).`;
  return [{ code: 'marker-as-class', message }];
}

export interface ChosenLabel {
  task: Task;
  label: LabelEncoding;
  /** Training rows of each class. Empty for regression. */
  classCounts: number[];
  warnings: Warning[];
}

/** @param stats Of the target on the training rows, after any threshold. */
export function chooseLabel(spec: ModelSpec, stats: ColumnStats): ChosenLabel {
  const { name: column, type } = stats;
  if (stats.present === 0)
    throw refuse(
      `The target "${column}" is empty on every training row. Check its name, "where" and "split".`,
    );
  if (stats.counts?.size === 1) {
    const [only] = stats.counts.keys();
    throw refuse(
      `The target "${column}" is ${only} on all ${stats.present} training row(s), so there is nothing to learn. Use more data, or check "where".`,
    );
  }
  const task = spec.task ?? inferTask(spec, stats);
  if (task === 'regression') {
    if (type === 'text')
      throw refuse(
        `The target "${column}" holds text, so it cannot be a regression target. Declare its type under read.types, or use "task: multiclass".`,
      );
    const largest = Math.abs(stats.min) > Math.abs(stats.max) ? stats.min : stats.max;
    if (Math.abs(largest) > MAX_TARGET)
      throw refuse(
        `The target "${column}" reaches ${largest}, and errors of that size overflow when squared; the limit is 1e140. Derive a smaller target, such as its logarithm, or list the value in read.nulls if it means unknown.`,
      );
    return { task, label: { column, classes: [], classType: 'number' }, classCounts: [], warnings: [] };
  }

  const counts = checkClassCount(task, stats);
  const classes = orderClasses(spec, stats, [...counts.keys()]);
  const classType = type === 'text' || type === 'boolean' ? type : 'number';
  const warnings =
    type === 'text' ? [...lookalikesAmong(column, classes), ...markerClass(column, classes)] : [];
  if (task === 'multiclass' && classType === 'number' && !spec.task && allows(spec, 'regression')) {
    warnings.push({
      code: 'task-inferred',
      message: `"${column}" has ${classes.length} whole values, which were taken for classes. If it is a quantity, set the task to regression.`,
    });
  }
  const label: LabelEncoding = {
    column,
    classes,
    classType,
    ...(spec.threshold !== undefined && { threshold: spec.threshold }),
  };
  return { task, label, classCounts: classes.map((value) => counts.get(value) ?? 0), warnings };
}
