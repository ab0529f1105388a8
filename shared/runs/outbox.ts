import type { Settings } from '../settings.js';
import { writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import type { AppEvent } from './events.js';

// A notice is written before the run or batch that it is about, and deleted once its events are delivered. So it does
// not matter how the work ends, or who records that: there is no moment at which a crash would lose an event.

/** A notice for the webhook waits for a process that has one. Any server may take one that is only for the log. */
export type Audience = 'webhook' | 'log';

export interface Notice {
  audience: Audience;
  /** Milliseconds since the epoch, as is `dueAt`. */
  createdAt: number;
  runId?: string;
  batchId?: string;
  /** Those that are still to be delivered. Absent until the run or batch has ended. */
  events?: AppEvent[];
  attempts: number;
  /** No attempt is made before this time. It lies ahead also while one is being made. */
  dueAt: number;
  /** Tells the process that is making the attempt from its rivals. */
  claim?: string;
}

export const OUTBOX = 'state/outbox/';

export const noticePath = (id: string): string => `${OUTBOX}${id}.json`;

export const audienceOf = ({ webhook }: Settings): Audience => (webhook ? 'webhook' : 'log');

type Subject = { runId: string } | { batchId: string } | { events: AppEvent[] };

/** A notice has the id of its run, its batch or its first event. Posting it again changes nothing while it waits. */
export async function postNotice(
  store: BlobStore,
  subject: Subject,
  audience: Audience,
  now: number,
): Promise<string> {
  const id =
    'runId' in subject ? subject.runId : 'batchId' in subject ? subject.batchId : subject.events[0].id;
  const notice: Notice = { ...subject, audience, createdAt: now, attempts: 0, dueAt: 0 };
  await writeDocument(store, noticePath(id), notice, { ifAbsent: true });
  return id;
}
