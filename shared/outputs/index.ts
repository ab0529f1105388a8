import type { Contributions } from '../learners/model-kind.js';
import type { Problem, Task } from '../learners/types.js';
import type { Outputs } from '../metrics/types.js';
import type { Value } from '../onnx/graph.js';
import { calibration } from './calibration.js';
import { decision } from './decision.js';
import { interval } from './interval.js';
import type { ExportContext, OutputStep, OutputValues, ScoringContext } from './step.js';

/** In the order in which they apply. */
const TABLE = { calibration, decision, interval };

type StepName = keyof typeof TABLE;

const STEPS: Record<StepName, OutputStep<unknown>> = TABLE;
const STEP_NAMES = Object.keys(STEPS) as StepName[];

/** What a model file holds of its steps. */
export type StoredOutputs = {
  [Name in StepName]?: (typeof TABLE)[Name] extends OutputStep<infer Stored> ? Stored : never;
};

function stepsOf(stored: StoredOutputs | undefined, task: Task): [OutputStep<unknown>, unknown][] {
  return STEP_NAMES.flatMap((name) => {
    const step = STEPS[name];
    const state = stored?.[name] ?? step.implied;
    return state !== null && step.tasks.includes(task) ? [[step, state]] : [];
  });
}

/** Takes a fitted model's predictions through every step. */
export function applyOutputs(
  stored: StoredOutputs | undefined,
  prediction: Float64Array,
  context: ScoringContext,
): Outputs {
  return stepsOf(stored, context.problem.task).reduce<Outputs>(
    (outputs, [step, state]) => ({ ...outputs, ...step.apply(state, outputs, context) }),
    { prediction },
  );
}

/** The same as `applyOutputs`, as nodes of a graph. */
export function exportOutputs(
  stored: StoredOutputs | undefined,
  prediction: Value,
  context: ExportContext,
): OutputValues {
  return stepsOf(stored, context.problem.task).reduce<OutputValues>(
    (values, [step, state]) => ({ ...values, ...step.onnx(state, values, context) }),
    { prediction },
  );
}

/** From what adds up to the fitted model's prediction to what adds up to the caller's. */
export function explainOutputs(
  stored: StoredOutputs | undefined,
  contributions: Contributions,
  problem: Problem,
): Contributions {
  return stepsOf(stored, problem.task).reduce(
    (parts, [step, state]) => step.explain?.(state, parts, problem) ?? parts,
    contributions,
  );
}

/** Why the steps in a model file cannot be used, or null. An unknown step is refused: to skip it would change answers. */
export function outputsFault(stored: unknown, problem: Problem): string | null {
  if (stored === undefined) return null;
  if (typeof stored !== 'object' || stored === null) return 'outputs: expected an object';
  for (const [name, state] of Object.entries(stored)) {
    if (!Object.hasOwn(STEPS, name)) return `outputs: there is no step ${JSON.stringify(name)}`;
    const step = STEPS[name as StepName];
    if (!step.tasks.includes(problem.task)) return `outputs.${name}: not for a ${problem.task} model`;
    const issue = step.schema.safeParse(state).error?.issues[0];
    if (issue) return `${['outputs', name, ...issue.path].join('.')}: ${issue.message}`;
    const fault = step.fault(state, problem);
    if (fault !== null) return `outputs.${name}: ${fault}`;
  }
  return null;
}
