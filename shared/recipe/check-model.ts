import type * as z from 'zod';
import { messageOf, suggest } from '../errors.js';
import { isLearnerName, LEARNER_NAMES, learnerNamed, type AnyLearner } from '../learners/index.js';
import type { Task } from '../learners/types.js';
import { TASK_METRICS } from '../metrics/types.js';
import { checkAnswers, checkKeysOfTask } from './check-answers.js';
import { combinationCount, expandCandidate } from './combinations.js';
import { parsePart, recipeFault, type KeyPath } from './fault.js';
import { paramHint } from './hints.js';
import type { Candidate, ModelSpec, Validation } from './schema.js';

export const MAX_COMBINATIONS = 5000;

export function checkValidation({ folds, holdout, by, column }: Validation, path: KeyPath): void {
  if (folds !== undefined && holdout !== undefined)
    throw recipeFault(path, 'give folds or holdout, not both.');
  const needsColumn = by === 'group' || by === 'time' || by === 'column';
  if (needsColumn && column === undefined)
    throw recipeFault([...path, 'column'], `missing. "by: ${by}" needs a column.`);
  if (!needsColumn && column !== undefined) {
    throw recipeFault([...path, 'by'], `say how "${column}" is used: group, time or column.`);
  }
  if (by === 'column' && holdout !== undefined) {
    throw recipeFault(
      [...path, 'holdout'],
      'with "by: column" each value of the column is a fold. Remove holdout.',
    );
  }
}

function checkParams(candidate: Candidate, learner: AnyLearner, path: KeyPath): void {
  const shape: z.core.$ZodShape = learner.params.shape;
  const seen = new Map<string, string>();
  const schemaOf = (section: string, name: string): z.ZodType => {
    const at = [...path, section, name];
    if (!Object.hasOwn(shape, name)) {
      const remedy = paramHint(name, Object.keys(shape)) ?? suggest(name, Object.keys(shape));
      throw recipeFault(at, `${candidate.learner} has no parameter "${name}". ${remedy}`.trim());
    }
    if (seen.has(name))
      throw recipeFault(at, `"${name}" is also set under ${seen.get(name)}. Keep one of the two.`);
    seen.set(name, section);
    return shape[name] as z.ZodType;
  };
  for (const [name, value] of Object.entries(candidate.params ?? {})) {
    parsePart(schemaOf('params', name), value, [...path, 'params', name]);
  }
  for (const [name, values] of Object.entries(candidate.grid ?? {})) {
    const schema = schemaOf('grid', name);
    values.forEach((value, i) => parsePart(schema, value, [...path, 'grid', name, i]));
  }
  for (const [name, { min, max, log }] of Object.entries(candidate.ranges ?? {})) {
    const [schema, at] = [schemaOf('ranges', name), [...path, 'ranges', name]];
    parsePart(schema, min, [...at, 'min']);
    parsePart(schema, max, [...at, 'max']);
    if (min >= max) throw recipeFault(at, `min (${min}) must be below max (${max}).`);
    if (log && min <= 0)
      throw recipeFault([...at, 'min'], `a logarithmic range must start above 0, not at ${min}.`);
  }
}

function checkCandidate(candidate: Candidate, path: KeyPath): void {
  if (!isLearnerName(candidate.learner)) {
    throw recipeFault(
      [...path, 'learner'],
      `unknown learner "${candidate.learner}". ${suggest(candidate.learner, LEARNER_NAMES)}`,
    );
  }
  const learner = learnerNamed(candidate.learner);
  checkParams(candidate, learner, path);
  if (candidate.draws !== undefined && candidate.ranges === undefined) {
    throw recipeFault([...path, 'draws'], 'there are no ranges to draw from. Add ranges, or remove draws.');
  }
  // What is left are the learner's rules about parameters that go together.
  for (const { params } of expandCandidate(candidate, 0)) {
    const [issue] = learner.params.safeParse(params).error?.issues ?? [];
    if (issue) throw recipeFault(path, messageOf(issue.message));
  }
}

/** Throws unless the model's metric, learners and options all apply to the task. */
export function checkTask(spec: ModelSpec, task: Task, path: KeyPath): void {
  const subject = `"${spec.target}" is a ${task} target`;
  if (spec.metric && !TASK_METRICS[task].includes(spec.metric)) {
    throw recipeFault(
      [...path, 'metric'],
      `${spec.metric} does not apply, as ${subject}. Choose from: ${TASK_METRICS[task].join(', ')}.`,
    );
  }
  spec.candidates?.forEach(({ learner }, i) => {
    if (learnerNamed(learner).tasks.includes(task)) return;
    const able = LEARNER_NAMES.filter((name) => learnerNamed(name).tasks.includes(task));
    throw recipeFault(
      [...path, 'candidates', i, 'learner'],
      `${learner} does not apply, as ${subject}. Choose from: ${able.join(', ')}.`,
    );
  });
  checkKeysOfTask(spec, task, path);
}

function checkSearch({ effort, monotone = {}, candidates }: ModelSpec, path: KeyPath): void {
  if (effort !== undefined && candidates) {
    throw recipeFault(
      [...path, 'effort'],
      'it is for the automatic search, which candidates replace. Keep one of the two.',
    );
  }
  if (Object.keys(monotone).length === 0) return;
  const able = LEARNER_NAMES.filter((name) => learnerNamed(name).keepsMonotone);
  candidates?.forEach(({ learner }, i) => {
    if (learnerNamed(learner).keepsMonotone) return;
    throw recipeFault(
      [...path, 'candidates', i, 'learner'],
      `${learner} cannot keep the monotone constraints. Choose from: ${able.join(', ')}.`,
    );
  });
}

/** Checks all that can be checked without the data. */
export function checkModel(spec: ModelSpec, path: KeyPath): void {
  if (spec.formula !== undefined && spec.features) {
    throw recipeFault([...path, 'features'], 'the formula already lists the features. Keep one of the two.');
  }
  if (spec.features?.some((name) => name.toLowerCase() === spec.target.toLowerCase())) {
    throw recipeFault(
      [...path, 'features'],
      `"${spec.target}" is the target, so it cannot be a feature. Remove it.`,
    );
  }
  if (spec.threshold !== undefined && spec.positiveClass !== undefined) {
    throw recipeFault(
      [...path, 'positiveClass'],
      'with a threshold, the values above it are the positive class. Remove one of the two.',
    );
  }
  if (spec.validation) checkValidation(spec.validation, [...path, 'validation']);

  const count = (spec.candidates ?? []).reduce((sum, candidate) => sum + combinationCount(candidate), 0);
  if (count > MAX_COMBINATIONS) {
    throw recipeFault(
      [...path, 'candidates'],
      `${count} combinations are past the limit of ${MAX_COMBINATIONS}. Shrink the grid, or draw from ranges.`,
    );
  }
  spec.candidates?.forEach((candidate, i) => checkCandidate(candidate, [...path, 'candidates', i]));
  checkSearch(spec, path);
  checkAnswers(spec, path);
  if (spec.task) checkTask(spec, spec.task, path);
}
