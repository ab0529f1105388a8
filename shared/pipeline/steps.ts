import type { RunFailure } from '../runs/types.js';
import type { StepContext } from './context.js';

/**
 * Every activity, by function name. Each runs in a worker thread, takes and returns small plain objects, and is
 * idempotent. Modules load on first use, which keeps the app's start-up short.
 */
export const STEPS = {
  endRun: async () => (await import('./end-run.js')).endRun,
  profileUploads: async () => (await import('./profile-uploads.js')).profileUploads,
} satisfies Record<string, () => Promise<(input: never, context: StepContext) => Promise<object>>>;

export type StepName = keyof typeof STEPS;
type Step<Name extends StepName> = Awaited<ReturnType<(typeof STEPS)[Name]>>;
export type StepInput<Name extends StepName> = Parameters<Step<Name>>[0];
export type StepOutput<Name extends StepName> = Awaited<ReturnType<Step<Name>>>;

/** A failure that a retry cannot mend is returned, not thrown. */
export type StepOutcome<Output> = { value: Output } | { failure: RunFailure };
