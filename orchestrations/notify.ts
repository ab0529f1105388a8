import type { OrchestrationContext } from 'durable-functions';
import { activityTask, type Flow } from './call.js';

/** Longer waits are left to the timer, which starts `notify` when they are over. */
const MAX_WAIT_MS = 30_000;
const MAX_CALLS = 12;

/**
 * Delivers the events of a notice in the outbox, with the first few retries. It never fails: what it leaves
 * undelivered stays in the outbox. The id is that of a run, a batch or an event; the URL is known only to the activity.
 */
export function* deliver(context: OrchestrationContext, noticeId: string): Flow<void> {
  try {
    for (let calls = 0; calls < MAX_CALLS; calls++) {
      const { at } = (yield activityTask(context, 'deliverEvents', { noticeId })) as { at: number | null };
      if (at === null || at > context.df.currentUtcDateTime.getTime() + MAX_WAIT_MS) return;
      // eslint-disable-next-line no-restricted-globals -- converts a recorded time, and reads no clock
      yield context.df.createTimer(new Date(at));
    }
  } catch {
    // The store is out of reach, and the timer will find the notice once it is back.
  }
}

/** For events that have no orchestration of their own left: a refusal, a dead run, drift, a late retry. */
export function* notify(context: OrchestrationContext): Flow<object> {
  yield* deliver(context, context.df.getInput<{ noticeId: string }>().noticeId);
  return {};
}
