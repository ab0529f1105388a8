import type { RunStanding } from './lifecycle.js';
import type { RunTrigger } from './types.js';

/** A run may itself be what ends its process, as when it runs out of memory, so it is not started again for ever. */
export const MAX_ATTEMPTS = 4;

/** Whether a run failed only because nothing was left to run it. Terminating an orchestration is somebody's choice. */
export function wasCutOff(run: RunStanding | null): boolean {
  return run?.status === 'failed' && ['process-ended', 'never-started'].includes(run.error.code);
}

/** The closing sentence of the error of a run that was cut off. */
export function afterCutOff({ trigger, attempt = 1 }: { trigger: RunTrigger; attempt?: number }): string {
  if (trigger === 'cli' || trigger === 'http') return 'Start the run again: finished trials are reused.';
  return attempt < MAX_ATTEMPTS
    ? 'The app starts it again by itself: finished trials are reused.'
    : `It has been cut off ${attempt} times in a row, so look for the cause, such as a lack of memory, and then start it again.`;
}
