import type { OrchestrationContext } from 'durable-functions';
import type { StepInput, StepName, StepOutcome } from '../shared/activities/steps.js';
import type { RunFailure } from '../shared/runs/types.js';
import { failureOf, StepFailure, stepTask, type Flow } from './call.js';

/** Every replay ships the whole history, so one orchestration is kept to a few hundred tasks. */
const TASKS_PER_BATCH = 250;
const BATCHES_AT_ONCE = 8;

/** The steps that do one of many numbered tasks. */
export type TaskStepName = {
  [Name in StepName]: StepInput<Name> extends { index: number } ? Name : never;
}[StepName];

interface BatchInput {
  step: TaskStepName;
  input: object;
  from: number;
  to: number;
}

interface BatchOutput {
  failure: RunFailure | null;
}

/**
 * The sub-orchestration behind `fanOut`. After a failure it schedules nothing more: siblings may still be retrying,
 * and their timers would take the ids of any new task.
 */
export function* runBatch(context: OrchestrationContext): Flow<BatchOutput> {
  const { step, input, from, to } = context.df.getInput<BatchInput>();
  const tasks = Array.from({ length: to - from }, (_, offset) =>
    stepTask(context, step, { ...input, index: from + offset } as StepInput<TaskStepName>),
  );
  try {
    const outcomes = (yield context.df.Task.all(tasks)) as StepOutcome<object>[];
    return { failure: outcomes.find((outcome) => 'failure' in outcome)?.failure ?? null };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

/** Calls a step with every index below `count`, in parallel, and throws the first failure. Results go to storage. */
export function* fanOut<Name extends TaskStepName>(
  context: OrchestrationContext,
  step: Name,
  input: Omit<StepInput<Name>, 'index'>,
  count: number,
): Flow<void> {
  for (let from = 0; from < count;) {
    const batches = [];
    for (; from < count && batches.length < BATCHES_AT_ONCE; from += TASKS_PER_BATCH) {
      const batch: BatchInput = { step, input, from, to: Math.min(from + TASKS_PER_BATCH, count) };
      batches.push(context.df.callSubOrchestrator('runBatch', batch));
    }
    for (const { failure } of (yield context.df.Task.all(batches)) as BatchOutput[]) {
      if (failure) throw new StepFailure(failure);
    }
  }
}
