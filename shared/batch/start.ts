import { messageOf, UserError } from '../errors.js';
import { listFiles, splitSecrets } from '../ingest/index.js';
import { isDataInFolder } from '../ingest/sources/list-files.js';
import { parseReference, type ModelReference } from '../registry/reference.js';
import { resolveVersion } from '../registry/resolve.js';
import { eventOf } from '../runs/events.js';
import { appReadContext } from '../runs/inputs.js';
import { audienceOf, postNotice } from '../runs/outbox.js';
import { ownerIsAlive } from '../runs/owner.js';
import { newRunId } from '../runs/run-id.js';
import { START_GRACE_MS, type Supervisor } from '../runs/settle.js';
import { formatOfFile } from '../scoring/output.js';
import type { Settings } from '../settings.js';
import { contentKey } from '../storage/content-key.js';
import { updateDocument, writeDocument } from '../storage/documents.js';
import {
  batchPaths,
  failBatch,
  isCurrent,
  leaveErrorNote,
  readBatch,
  type BatchRecord,
  type BatchRequest,
} from './record.js';

/** What the app starts batches with. */
export interface BatchStarter extends Supervisor {
  settings: Settings;
  /** Starts the orchestration of a batch that has been recorded. */
  launchBatch(batchId: string): Promise<void>;
}

type BatchOrder = Pick<BatchRequest, 'data' | 'tables' | 'read' | 'keep' | 'format'>;

/** Refuses at once a model or data that does not exist. */
export async function startRequestedBatch(
  starter: BatchStarter,
  reference: ModelReference,
  order: BatchOrder,
): Promise<BatchRecord> {
  const { store, owner } = starter;
  const version = await resolveVersion(store, reference);
  const given = Object.entries(order.tables ?? {});
  const { sasTokens } = splitSecrets([...order.data, ...given.flatMap(([, files]) => files)]);
  const data = splitSecrets(order.data).locations;
  const tables = given.map(([table, files]) => [table, splitSecrets(files).locations] as const);
  const reading = appReadContext(starter, sasTokens);
  await listFiles(data, reading, order.read);
  for (const [, files] of tables) await listFiles(files, reading);

  const now = starter.now();
  const batchId = newRunId(now);
  const paths = batchPaths(batchId);
  const record: BatchRecord = {
    ...order,
    data,
    tables: order.tables && Object.fromEntries(tables),
    batchId,
    model: reference.name,
    version,
    owner,
    output: `predictions/${reference.name}/${batchId}.${order.format}`,
    startedAt: new Date(now).toISOString(),
    status: 'running',
  };
  await postNotice(store, { batchId }, audienceOf(starter.settings), now);
  await writeDocument(store, paths.record, record);
  try {
    if (Object.keys(sasTokens).length > 0) await writeDocument(store, paths.secrets, { sasTokens });
    await starter.launchBatch(batchId);
  } catch (error) {
    await failBatch(store, batchId, { code: 'never-started', message: messageOf(error), userError: false });
    throw error;
  }
  return record;
}

/** Scores a file in `score/<model>/`. An event that is delivered again starts nothing new, unless the work was lost. */
export async function startUploadedBatch(starter: BatchStarter, path: string): Promise<void> {
  const { store, owner } = starter;
  const name = path.slice('score/'.length);
  const blob = isDataInFolder(name) ? await store.stat(path) : null;
  // A folder may be marked by an empty blob of its name.
  if (!blob || (blob.size === 0 && !/\.[^/]+$/.test(name))) return;

  const format = formatOfFile(name);
  const output = `predictions/${name}${format === 'csv' && !/\.csv$/i.test(name) ? '.csv' : ''}`;
  const reference = parseReference(name.split('/')[0]);
  const batchId = contentKey(path, blob.etag);
  const now = starter.now();
  const startedAt = new Date(now).toISOString();
  const audience = audienceOf(starter.settings);
  let version: number;
  try {
    if (!name.includes('/'))
      throw new UserError('no-model', 'Put it in the folder of a model: score/<model>/.');
    version = await resolveVersion(store, reference);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    const { code, message } = error;
    const refusal = eventOf('batch.failed', [batchId], startedAt, {
      batchId: null,
      model: reference.name,
      version: null,
      data: [path],
      error: { code, message, userError: true },
    });
    await postNotice(store, { events: [refusal] }, audience, now);
    return leaveErrorNote(store, output, [path], message);
  }

  if (!(await store.stat(batchPaths(batchId).record))) await postNotice(store, { batchId }, audience, now);
  const fresh: BatchRecord = {
    batchId,
    model: reference.name,
    version,
    data: [path],
    keep: [],
    format,
    output,
    owner,
    uploadVersion: blob.etag,
    startedAt,
    status: 'running',
  };
  const record = await updateDocument<BatchRecord>(store, batchPaths(batchId).record, (earlier) =>
    !earlier
      ? fresh
      : earlier.status === 'running' && earlier.owner?.id !== owner?.id
        ? { ...earlier, owner }
        : null,
  );
  // Should two deliveries race here, the loser's launch fails, and its event comes again and finds the batch alive.
  if (record?.status === 'running' && (await starter.orchestrationOf(batchId)).state !== 'alive') {
    await starter.launchBatch(batchId);
  }
}

/** Whether a batch is another process's, and one that the next server takes up again if that process has died. */
export async function isLeftForRestart({ store, owner }: Supervisor, batchId: string): Promise<boolean> {
  const batch = await readBatch(store, batchId);
  if (batch?.status !== 'running' || batch.uploadVersion === undefined) return false;
  return batch.owner !== undefined && batch.owner.id !== owner?.id && isCurrent(store, batch);
}

/** Reads a batch, and ends it as failed if nothing is working on it any more. */
export async function settleBatch(supervisor: Supervisor, batchId: string): Promise<BatchRecord | null> {
  const { store } = supervisor;
  const batch = await readBatch(store, batchId);
  const cause = batch?.status === 'running' ? await causeOfDeath(supervisor, batch) : null;
  if (cause === null) return batch;
  await failBatch(store, batchId, {
    code: 'interrupted',
    message: `${cause} Start the batch again.`,
    userError: false,
  });
  return readBatch(store, batchId);
}

async function causeOfDeath(
  supervisor: Supervisor,
  { batchId, owner, startedAt }: BatchRequest,
): Promise<string | null> {
  const [started, now] = [Date.parse(startedAt), supervisor.now()];
  if (owner && !(await ownerIsAlive(supervisor.store, owner, started, now)))
    return 'The process that ran it ended first.';
  // A store can be shared, and a scheduler knows only what was given to it.
  if (owner?.id !== supervisor.owner?.id) return null;
  const orchestration = await supervisor.orchestrationOf(batchId);
  if (orchestration.state === 'ended') return orchestration.cause;
  return orchestration.state === 'unknown' && now > started + START_GRACE_MS ? 'It was never started.' : null;
}
