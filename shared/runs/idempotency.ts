import { UserError } from '../errors.js';
import { contentKey } from '../storage/content-key.js';
import { readDocument, updateDocument } from '../storage/documents.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobStore } from '../storage/store.js';

interface Claim {
  runId: string;
  /** A hash of what was asked for. */
  request: string;
}

const CLAIMS = 'state/keys/';

const claimPath = (key: string): string => `${CLAIMS}${contentKey(key)}.json`;

/** @param request What is asked for. The same key with another request is a conflict. */
function runIdOf(claim: Claim, request: unknown): string {
  if (claim.request === contentKey(request)) return claim.runId;
  throw new UserError(
    'idempotency-conflict',
    `This idempotency key was used for run ${claim.runId}, with another request. Use a new key for a new run.`,
  );
}

/** The run id that a key is bound to, if any. */
export async function claimedRunId(store: BlobStore, key: string, request: unknown): Promise<string | null> {
  const claim = await readDocument<Claim>(store, claimPath(key));
  return claim && runIdOf(claim, request);
}

/**
 * Binds a key to a run id atomically, and returns the id that it is bound to.
 * @param propose Called only while the key is free. It may throw, to leave it free.
 */
export async function claimRunId(
  store: BlobStore,
  key: string,
  request: unknown,
  propose: () => string,
): Promise<string> {
  const claim = await updateDocument<Claim>(store, claimPath(key), (held) =>
    held ? null : { runId: propose(), request: contentKey(request) },
  );
  return runIdOf(claim!, request);
}

/** For runs that are about to be deleted. A key that outlived its run would start a second run under the same id. */
export async function releaseKeys(store: BlobStore, runIds: ReadonlySet<string>): Promise<void> {
  if (runIds.size === 0) return;
  await mapInParallel(await store.list(CLAIMS), async ({ path }) => {
    const claim = await readDocument<Claim>(store, path);
    if (claim && runIds.has(claim.runId)) await store.delete(path);
  });
}
