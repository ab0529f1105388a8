import { isLeftForRestart, settleBatch } from '../batch/start.js';
import { messageOf } from '../errors.js';
import { noticePath, OUTBOX, type Audience, type Notice } from '../runs/outbox.js';
import { redactSecrets } from '../runs/secrets.js';
import { settleRun, START_GRACE_MS, type Supervisor } from '../runs/settle.js';
import { readDocument } from '../storage/documents.js';
import { deliverNotice, mayDeliver, type Courier } from './deliver.js';

/** Also ends work that has died, of which nobody would hear otherwise. */
async function hasEnded(
  host: Supervisor,
  id: string,
  { runId, batchId, createdAt }: Notice,
): Promise<boolean> {
  if (batchId && (await isLeftForRestart(host, batchId))) return false;
  const work = await (runId ? settleRun(host, runId) : settleBatch(host, batchId!));
  // Its creator stopped halfway, or it has been pruned.
  if (!work && host.now() > createdAt + START_GRACE_MS) await host.store.delete(noticePath(id));
  return work !== null && work.status !== 'running';
}

/** The ids of the notices that can be delivered now, oldest first. */
export async function dueNotices(host: Courier & Supervisor, only?: Audience): Promise<string[]> {
  const due: { id: string; createdAt: number }[] = [];
  for (const { path } of await host.store.list(OUTBOX)) {
    const id = path.slice(OUTBOX.length, -'.json'.length);
    try {
      const notice = await readDocument<Notice>(host.store, path);
      if (!notice || !mayDeliver(notice, host) || notice.audience !== (only ?? notice.audience)) continue;
      if (notice.events || (await hasEnded(host, id, notice))) due.push({ id, createdAt: notice.createdAt });
    } catch (error) {
      host.warn(redactSecrets(`Skipped ${path}: ${messageOf(error)}`));
    }
  }
  return due.sort((a, b) => a.createdAt - b.createdAt).map(({ id }) => id);
}

/**
 * For a process that is about to end, and so has no use for an orchestration: one attempt at all that is due, up to the
 * first that fails. What is left waits in the store. It never throws.
 */
export async function deliverBeforeExit(courier: Courier, only?: Audience): Promise<void> {
  // It knows nothing of other processes' orchestrations, but can still tell that their process has died.
  const host = { ...courier, orchestrationOf: () => Promise.resolve({ state: 'alive' as const }) };
  try {
    for (const id of await dueNotices(host, only)) if ((await deliverNotice(courier, id)) !== null) return;
  } catch (error) {
    courier.warn(redactSecrets(`Events could not be delivered: ${messageOf(error)}`));
  }
}
