import type { OrchestrationContext, RetryOptions, Task } from 'durable-functions';
import type {
  ActivityInput,
  ActivityName,
  ActivityOutcome,
  ActivityOutput,
} from '../shared/activities/names.js';
import { ORCHESTRATION_VERSION } from '../shared/orchestration-version.js';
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

/** An activity reported a failure that a retry cannot mend. */
export class ActivityFailure extends Error {
  constructor(readonly failure: RunFailure) {
    super(failure.message);
  }
}

export function activityTask(context: OrchestrationContext, name: string, input: object): Task {
  return context.df.callActivityWithRetry(name, RETRY, input);
}

/** The value of an activity's outcome. Throws its failure. */
export function valueOf<Output>(outcome: unknown): Output {
  const known = outcome as ActivityOutcome<Output>;
  if ('failure' in known) throw new ActivityFailure(known.failure);
  return known.value;
}

/** An activity does its work only for the orchestration version that its own code belongs to. */
export const stamped = (input: object): object => ({ ...input, version: ORCHESTRATION_VERSION });

export function* callActivity<Name extends ActivityName>(
  context: OrchestrationContext,
  name: Name,
  input: ActivityInput<Name>,
): Flow<ActivityOutput<Name>> {
  return valueOf(yield activityTask(context, name, stamped(input)));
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
  if (error instanceof ActivityFailure) return error.failure;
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
