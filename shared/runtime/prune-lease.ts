import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';

/*
 * A run records itself and then looks for a lease; a prune takes a lease and then looks for runs. Whichever comes
 * second sees the other, so a run never counts on a cache entry that is about to be deleted.
 */

const LEASES = 'state/pruning/';
/** A lease that has not been renewed for this long belongs to a process that was killed. */
const LEASE_MS = 30_000;
const POLL_MS = 100;

/** `work` must call `renew` before each short spell of deleting. */
export async function withPruneLease<T>(
  store: BlobStore,
  work: (renew: () => Promise<unknown>) => Promise<T>,
): Promise<T> {
  const path = `${LEASES}${randomUUID()}.json`;
  try {
    return await work(() => writeDocument(store, path, {}));
  } finally {
    await store.delete(path);
  }
}

/** Call it before first using the cache. The wait is short, since a prune stops as soon as it sees a run. */
export async function waitForPrune(store: BlobStore): Promise<void> {
  const deadline = Date.now() + LEASE_MS;
  const isHeld = async (): Promise<boolean> =>
    (await store.list(LEASES)).some(({ modified }) => Date.now() - modified < LEASE_MS);
  while (Date.now() < deadline && (await isHeld())) await sleep(POLL_MS);
}
