import type { Courier } from '../shared/notify/deliver.js';
import { deliverBeforeExit } from '../shared/notify/due.js';
import type { AppEvent } from '../shared/runs/events.js';
import { postNotice } from '../shared/runs/outbox.js';

/** For a command that has a webhook and is about to exit: sends these events, and those that earlier commands left. */
export async function sendWaitingEvents(
  { store, settings }: Pick<Courier, 'store' | 'settings'>,
  events: AppEvent[] = [],
): Promise<void> {
  if (events.length > 0) await postNotice(store, { events }, 'webhook', Date.now());
  const warn = (message: string): void => console.error(`warning: ${message}`);
  await deliverBeforeExit({ store, settings, now: Date.now, log: () => undefined, warn }, 'webhook');
}
