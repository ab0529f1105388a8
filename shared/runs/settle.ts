import type { BlobStore } from '../storage/store.js';
import { activeSlots, releaseSlots } from './admission.js';
import { afterCutOff } from './cut-off.js';
import { abandonRun, readRunRecord, readStanding, requestCancel, type RunStanding } from './lifecycle.js';
import type { RunOwner } from './owner.js';
import { runPaths } from './paths.js';

/** What the scheduler knows of a run's orchestration. */
export type OrchestrationState = { state: 'alive' | 'unknown' } | { state: 'ended'; cause: string };

/** What the app finds dead runs with. */
export interface Supervisor {
  store: BlobStore;
  owner?: RunOwner;
  now(): number;
  orchestrationOf(runId: string): Promise<OrchestrationState>;
}

/** The time that may pass between recording a run and starting its orchestration. */
export const START_GRACE_MS = 120_000;

/** Like `readStanding`, but also ends a run whose orchestration failed, was terminated or never started. */
export async function settleRun(supervisor: Supervisor, runId: string): Promise<RunStanding | null> {
  const { store } = supervisor;
  const now = supervisor.now();
  const run = await readStanding(store, runId, now);
  if (run?.status !== 'running' || run.trigger === 'cli') return run;
  // A store can be shared, and a scheduler knows only the runs that were given to it.
  const record = await readRunRecord(store, runId);
  if (record?.owner?.id !== supervisor.owner?.id) return run;

  const orchestration = await supervisor.orchestrationOf(runId);
  if (orchestration.state === 'ended') {
    const message = `${orchestration.cause} Start the run again: finished trials are reused.`;
    const result = await abandonRun(store, run, { code: 'orchestration-ended', message }, now);
    // The end of an orchestration reaches neither its children nor its activities.
    if (result.status !== 'succeeded') await requestCancel(store, runId);
    return result;
  }
  if (orchestration.state === 'alive' || now < Date.parse(run.startedAt) + START_GRACE_MS) return run;
  const message = `The run was recorded, but the scheduler has no orchestration for it. ${afterCutOff(record ?? run)}`;
  return abandonRun(store, run, { code: 'never-started', message }, now);
}

/** Settles every run that holds a slot, so that dead runs keep no others waiting. */
export async function settleActiveRuns(supervisor: Supervisor): Promise<void> {
  const { store } = supervisor;
  const slots = await activeSlots(store);
  const outcomes = await Promise.allSettled(
    slots.map(async ({ runId, takenAt }) => {
      const run = await settleRun(supervisor, runId);
      if (run || supervisor.now() < takenAt + START_GRACE_MS) return;
      // Its creator stopped halfway, or the run has been deleted.
      await store.delete(runPaths(runId).secrets);
      await releaseSlots(store, [runId]);
    }),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
}
