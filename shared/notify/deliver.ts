import { randomUUID } from 'node:crypto';
import type { AppEvent } from '../runs/events.js';
import { noticePath, type Notice } from '../runs/outbox.js';
import type { Settings } from '../settings.js';
import { readDocument, updateDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { DAY_MILLISECONDS } from '../units.js';
import { eventsOfBatch, eventsOfRun } from './compose.js';
import { describeEvent } from './describe.js';
import { sendEvent, type Miss } from './send.js';

/** What delivering needs of the host. */
export interface Courier {
  store: BlobStore;
  settings: Settings;
  now(): number;
  /** Gets a line for each event. */
  log(message: string): void;
  warn(message: string): void;
}

const HOUR = 3600;
/** After each attempt that fails. They add up to three days. */
const BACKOFF_SECONDS = [1, 4, 60, 300, 1800, 2 * HOUR, 5 * HOUR, 10 * HOUR, 14 * HOUR, 20 * HOUR, 24 * HOUR];
/** An attempt that has not ended by then died with its process. */
const CLAIM_MS = 120_000;
/** A durable timer on Azure Storage fires up to this much too soon. */
const EARLY_MS = 1000;
/** A receiver's way to say that it wants no more. */
const GONE = 410;

export function mayDeliver({ audience, dueAt }: Notice, courier: Courier): boolean {
  return dueAt - EARLY_MS <= courier.now() && (audience === 'log' || courier.settings.webhook !== null);
}

/** Makes this process the one that attempts the notice, and fixes its events. Null if another was first. */
async function claim(courier: Courier, path: string, notice: Notice): Promise<AppEvent[] | null> {
  const { store } = courier;
  const { runId, batchId, attempts } = notice;
  const events =
    notice.events ?? (await (runId ? eventsOfRun(store, runId) : eventsOfBatch(store, batchId!)));
  if (!events) return null;
  const claimed = {
    ...notice,
    events,
    attempts: attempts + 1,
    dueAt: courier.now() + CLAIM_MS,
    claim: randomUUID(),
  };
  const stored = await updateDocument<Notice>(store, path, (current) =>
    current?.attempts === attempts ? claimed : null,
  );
  return stored?.claim === claimed.claim ? events : null;
}

/** In order. An event that is refused does not hold up the next, but a receiver that is silent is asked only once. */
async function sendAll(courier: Courier, events: AppEvent[]): Promise<{ left: AppEvent[]; miss?: Miss }> {
  const { webhook } = courier.settings;
  const left: AppEvent[] = [];
  let miss: Miss | undefined;
  for (const event of events) {
    if (!webhook?.types.includes(event.type)) continue;
    const missed = miss?.status === null ? miss : await sendEvent(webhook, event, courier.now());
    if (!missed) continue;
    miss = missed;
    left.push(event);
  }
  return { left, miss };
}

/**
 * Makes one attempt at a notice, if it is due. Any number of processes may call this at once.
 * @returns When to call again, or null if there is no need, or no way to know.
 */
export async function deliverNotice(courier: Courier, id: string): Promise<number | null> {
  const { store } = courier;
  const path = noticePath(id);
  const notice = await readDocument<Notice>(store, path);
  if (!notice) return null;
  if (!mayDeliver(notice, courier)) return notice.dueAt > courier.now() ? notice.dueAt : null;
  const events = await claim(courier, path, notice);
  if (!events) return null;
  if (notice.attempts === 0)
    for (const event of events) courier.log(`${event.type}: ${describeEvent(event)}`);

  const { left, miss } = await sendAll(courier, events);
  const backoff = miss?.status === GONE ? undefined : BACKOFF_SECONDS.at(notice.attempts);
  const complaint = `The webhook did not take ${left.map(({ type }) => type).join(', ')}: ${miss?.cause}.`;
  if (!miss || backoff === undefined) {
    if (miss) courier.warn(`${complaint} That was the last attempt.`);
    await store.delete(path);
    return null;
  }
  const dueAt = courier.now() + Math.max(1000 * backoff, Math.min(miss.waitMs, DAY_MILLISECONDS));
  await updateDocument<Notice>(store, path, (current) => current && { ...current, events: left, dueAt });
  courier.warn(`${complaint} It is kept for another attempt.`);
  return dueAt;
}
