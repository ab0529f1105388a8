import type { OrchestrationContext, RetryOptions, Task } from 'durable-functions';
import type { StepInput, StepName, StepOutcome, StepOutput } from '../shared/activities/steps.js';
import type { Watch } from '../shared/runs/triggers.js';
import type { RunFailure } from '../shared/runs/types.js';

/** Part of an orchestration. Call it with `yield*`. */
export type Flow<Result> = Generator<Task, Result, unknown>;

/** Bounded by count alone: an expired retry timeout would stall the orchestration. */
const RETRY = {
  firstRetryIntervalInMilliseconds: 500,
  backoffCoefficient: 3,
  maxNumberOfAttempts: 4,
} as RetryOptions;

/** A step reported a failure that a retry cannot mend. */
export class StepFailure extends Error {
  constructor(readonly failure: RunFailure) {
    super(failure.message);
  }
}

export function stepTask<Name extends StepName>(
  context: OrchestrationContext,
  name: Name,
  input: StepInput<Name>,
): Task {
  return context.df.callActivityWithRetry(name, RETRY, input);
}

export function* callStep<Name extends StepName>(
  context: OrchestrationContext,
  name: Name,
  input: StepInput<Name>,
): Flow<StepOutput<Name>> {
  const outcome = (yield stepTask(context, name, input)) as StepOutcome<StepOutput<Name>>;
  if ('failure' in outcome) throw new StepFailure(outcome.failure);
  return outcome.value;
}

/** The activities that start orchestrations. They need the Durable client, so they run on the main thread. */
export interface ClientActivities {
  lookAtTrigger: { input: Pick<Watch, 'recipe' | 'trigger'>; output: { at: number | null } };
}

export function* callWithClient<Name extends keyof ClientActivities>(
  context: OrchestrationContext,
  name: Name,
  input: ClientActivities[Name]['input'],
): Flow<ClientActivities[Name]['output']> {
  return (yield context.df.callActivityWithRetry(name, RETRY, input)) as ClientActivities[Name]['output'];
}

const MAX_MESSAGE_LENGTH = 1000;

export function failureOf(error: unknown): RunFailure {
  if (error instanceof StepFailure) return error.failure;
  // The engine pads an activity's message, may wrap it in labels, and appends a serialized .NET exception.
  const text = error instanceof Error ? error.message : String(error);
  const cause = text
    .replace(/Result: Failure\s+Exception: /, '')
    .split('\n')[0]
    .replace(/ +/g, ' ')
    .trim();
  return {
    code: 'internal',
    message: cause.slice(0, MAX_MESSAGE_LENGTH) || 'Unknown error',
    userError: false,
  };
}
