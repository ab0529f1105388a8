import { UserError } from '../errors.js';
import { contentKey } from '../storage/content-key.js';
import { updateDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';

interface Claim {
  runId: string;
  /** A hash of what was asked for. */
  request: string;
}

/**
 * Binds a key to a run id for good, atomically, and returns the id that it is bound to.
 * @param request What is asked for. The same key with another request is a conflict.
 */
export async function claimRunId(
  store: BlobStore,
  key: string,
  request: unknown,
  proposedRunId: string,
): Promise<string> {
  const proposal = { runId: proposedRunId, request: contentKey(request) };
  const path = `state/keys/${contentKey(key)}.json`;
  const claim = (await updateDocument<Claim>(store, path, (held) => (held ? null : proposal))) ?? proposal;
  if (claim.request !== proposal.request) {
    throw new UserError(
      'idempotency-conflict',
      `This idempotency key was used for run ${claim.runId}, with another recipe. Use a new key for a new run.`,
    );
  }
  return claim.runId;
}
