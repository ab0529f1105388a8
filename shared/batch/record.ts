import type { ReadOptions } from '../ingest/read-options.js';
import { ORCHESTRATION_VERSION } from '../orchestration-version.js';
import type { RunOwner } from '../runs/owner.js';
import { redactSecrets } from '../runs/secrets.js';
import type { RunFailure } from '../runs/types.js';
import type { OutputRequest } from '../scoring/plan.js';
import type { ScoringSummary } from '../scoring/summary.js';
import { readDocument, requireDocument, updateDocument } from '../storage/documents.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobStore } from '../storage/store.js';

/** What one batch is to score. */
export interface BatchRequest extends OutputRequest {
  batchId: string;
  model: string;
  /** Fixed at the start, so that a promotion cannot mix two models in one output. */
  version: number;
  /** Without SAS tokens. */
  data: string[];
  /** Fresher files for the tables that the model joins, also without SAS tokens. */
  tables?: Record<string, string[]>;
  read?: ReadOptions;
  /** The path in the store that the predictions go to. */
  output: string;
  /** ISO 8601. */
  startedAt: string;
  /** The ETag of the file in `score` that started it. Absent for a batch started over HTTP. */
  uploadVersion?: string;
  owner?: RunOwner;
}

export type BatchOutcome =
  { status: 'succeeded'; summary: ScoringSummary } | { status: 'failed'; error: RunFailure };

export type BatchRecord = BatchRequest & ({ status: 'running' } | (BatchOutcome & { finishedAt: string }));

/** Among the runs, which no recipe can read, because the secrets are kept here too. */
export const BATCHES_FOLDER = 'runs/batches/';

export function batchPaths(batchId: string): Record<'record' | 'secrets' | 'work', string> {
  return {
    record: `${BATCHES_FOLDER}${batchId}.json`,
    secrets: `${BATCHES_FOLDER}${batchId}.secrets`,
    work: `cache/batches/${batchId}/v${ORCHESTRATION_VERSION}/`,
  };
}

export async function readBatch(store: BlobStore, batchId: string): Promise<BatchRecord | null> {
  return /^[\w-]{1,64}$/.test(batchId) ? readDocument<BatchRecord>(store, batchPaths(batchId).record) : null;
}

export function requireBatch(store: BlobStore, batchId: string): Promise<BatchRecord> {
  return requireDocument<BatchRecord>(store, batchPaths(batchId).record);
}

/** The files beside an output that say how its scoring went. */
export function notePaths(output: string): Record<'summary' | 'error', string> {
  return { summary: `${output}.summary.json`, error: `${output}.error.txt` };
}

export async function leaveErrorNote(
  store: BlobStore,
  output: string,
  data: string[],
  message: string,
): Promise<void> {
  const stale = (await store.stat(output)) ? `\n${output} is from an earlier upload.\n` : '';
  await store.write(
    notePaths(output).error,
    `${data.join(', ')} could not be scored.\n\n${message}\n${stale}`,
  );
}

/** Ends a batch, and deletes its secrets and its scaffolding. The first outcome wins. */
export async function finishBatch(store: BlobStore, batchId: string, outcome: BatchOutcome): Promise<void> {
  const paths = batchPaths(batchId);
  await updateDocument<BatchRecord>(store, paths.record, (record) =>
    record?.status === 'running' ? { ...record, ...outcome, finishedAt: new Date().toISOString() } : null,
  );
  await store.delete(paths.secrets);
  await mapInParallel(await store.list(paths.work), ({ path }) => store.delete(path));
}

/** False once the file that started a batch has been replaced or deleted. The output is then no longer its to write. */
export async function isCurrent(store: BlobStore, { data, uploadVersion }: BatchRequest): Promise<boolean> {
  return uploadVersion === undefined || (await store.stat(data[0]))?.etag === uploadVersion;
}

export async function failBatch(store: BlobStore, batchId: string, failure: RunFailure): Promise<void> {
  const batch = await requireBatch(store, batchId);
  const error = { ...failure, message: redactSecrets(failure.message) };
  if (batch.status === 'running' && (await isCurrent(store, batch))) {
    await leaveErrorNote(store, batch.output, batch.data, error.message);
  }
  await finishBatch(store, batchId, { status: 'failed', error });
}
