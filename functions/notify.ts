import type { InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';
import { notify } from '../orchestrations/notify.js';
import { messageOf } from '../shared/errors.js';
import type { Courier } from '../shared/notify/deliver.js';
import type { AliasChange } from '../shared/registry/aliases.js';
import { audienceOf, noticePath, postNotice } from '../shared/runs/outbox.js';
import { redactSecrets } from '../shared/runs/secrets.js';
import { dispatcherFor } from './dispatcher.js';
import { getServices } from './services.js';

async function courierFor(context: InvocationContext): Promise<Courier> {
  const { store, settings } = await getServices();
  return {
    store,
    settings,
    now: Date.now,
    log: (line) => context.log(line),
    warn: (line) => context.warn(line),
  };
}

df.app.orchestration('notify', notify);

// It only waits for the network, so it takes no worker thread.
df.app.activity('deliverEvents', {
  handler: async ({ noticeId }: { noticeId: string }, context): Promise<{ at: number | null }> => {
    const courier = await courierFor(context);
    // Most runs on a laptop have no notice, and are spared loading the rest.
    if (!(await courier.store.stat(noticePath(noticeId)))) return { at: null };
    return { at: await (await import('../shared/notify/deliver.js')).deliverNotice(courier, noticeId) };
  },
});

/** What this misses, the next tick finds, so it fails no caller. The function must have the Durable client bound. */
export async function startDueDeliveries(context: InvocationContext): Promise<void> {
  try {
    const { dueNotices } = await import('../shared/notify/due.js');
    const host = { ...(await dispatcherFor(context)), ...(await courierFor(context)) };
    for (const noticeId of await dueNotices(host))
      await df.getClient(context).startNew('notify', { input: { noticeId } });
  } catch (error) {
    context.warn(redactSecrets(`Skipped the outbox: ${messageOf(error)}`));
  }
}

/** Tells of a move that a person has made. The function must have the Durable client bound. */
export async function announceMove(context: InvocationContext, change: AliasChange): Promise<void> {
  const { store, settings } = await getServices();
  const events = await (await import('../shared/notify/compose.js')).eventsOfMove(store, change);
  if (events.length === 0) return;
  await postNotice(store, { events }, audienceOf(settings), Date.now());
  await startDueDeliveries(context);
}
