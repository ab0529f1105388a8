import { randomUUID } from 'node:crypto';
import { stringify } from 'yaml';
import { UserError } from '../errors.js';
import type { DataAccess } from '../ingest/types.js';
import type { Recipe } from '../recipe/schema.js';
import { readCatalog } from '../registry/catalog.js';
import {
  FORMAT_VERSION,
  readDocument,
  requireDocument,
  updateDocument,
  writeDocument,
} from '../storage/documents.js';
import { ifWritable } from '../storage/if-writable.js';
import type { BlobStore } from '../storage/store.js';
import { activeSlots, checkRoom, takeSlot, type RunLimits } from './admission.js';
import { afterCutOff } from './cut-off.js';
import { claimRunId } from './idempotency.js';
import { postNotice, type Audience } from './outbox.js';
import { ownerIsAlive, type RunOwner } from './owner.js';
import { runPaths } from './paths.js';
import { splitRecipeSecrets } from './recipe-secrets.js';
import { newRunId, RUN_ID_PATTERN } from './run-id.js';
import { redactSecrets } from './secrets.js';
import type { RunFailure, RunRequest, RunResult, RunState, RunTrigger } from './types.js';

export interface NewRun extends Omit<DataAccess, 'sasTokens'> {
  /** May hold SAS tokens. They are stored apart, and only while the run lasts. */
  recipe: Recipe;
  trigger: RunTrigger;
  /** Calls with the same key make one run between them. */
  idempotencyKey?: string;
  /** What such calls must agree on. Default: the recipe. */
  idempotentRequest?: unknown;
  /** Absent where the Durable Task engine runs it. */
  owner?: RunOwner;
  /** Absent: the run neither waits for others nor counts against them. */
  limits?: RunLimits;
  /** Who is told how it ends. Absent: nobody. */
  audience?: Audience;
  /** 1, and one more for each run of the same input that was cut off just before it. */
  attempt?: number;
}

/** A run's request as stored, without secrets. */
export interface RunRecord extends Omit<RunRequest, 'access'> {
  access: Omit<DataAccess, 'sasTokens'>;
  owner?: RunOwner;
  attempt?: number;
  /** Tells the writer of this record from its rivals, even if the reply to its write is lost. */
  creator: string;
}

type Secrets = Pick<DataAccess, 'sasTokens'>;

/** Records a run. The one caller that gets `created: true` must start its orchestration. */
export async function createRun(
  store: BlobStore,
  run: NewRun,
  now = Date.now(),
): Promise<{ runId: string; created: boolean }> {
  const { trigger, localRoot, allowedAccounts, idempotencyKey, owner, limits, audience, attempt } = run;
  const { recipe, sasTokens } = splitRecipeSecrets(run.recipe);
  let runId = newRunId(now);
  if (idempotencyKey !== undefined) {
    // A refusal should leave the key free. The slots are read first, so a twin's slot is never seen without its claim.
    const slots = limits && (await activeSlots(store));
    runId = await claimRunId(store, idempotencyKey, run.idempotentRequest ?? recipe, () => {
      if (slots) checkRoom(slots, recipe.name, limits);
      return runId;
    });
    if (await store.stat(runPaths(runId).request)) return { runId, created: false };
  }
  if (limits) await takeSlot(store, { runId, recipe: recipe.name, takenAt: now }, limits);
  if (audience) await postNotice(store, { runId }, audience, now);

  const paths = runPaths(runId);
  if (Object.keys(sasTokens).length > 0) await writeDocument(store, paths.secrets, { sasTokens });
  await store.write(paths.recipe, stringify({ ...recipe, formatVersion: FORMAT_VERSION }));
  const record: RunRecord = {
    runId,
    trigger,
    startedAt: new Date(now).toISOString(),
    recipe,
    access: { localRoot, allowedAccounts },
    owner,
    attempt,
    creator: randomUUID(),
  };
  const stored = await updateDocument<RunRecord>(store, paths.request, (rival) => (rival ? null : record));
  return { runId, created: stored?.creator === record.creator };
}

export function readRunRecord(store: BlobStore, runId: string): Promise<RunRecord | null> {
  return readDocument<RunRecord>(store, runPaths(runId).request);
}

/** The request with its secrets: for the work itself, never for a result, a log or an orchestration. */
export async function readRunRequest(store: BlobStore, runId: string): Promise<RunRequest> {
  const paths = runPaths(runId);
  const [{ trigger, startedAt, recipe, access }, secrets] = await Promise.all([
    requireDocument<RunRecord>(store, paths.request),
    readDocument<Secrets>(store, paths.secrets),
  ]);
  return { runId, trigger, startedAt, recipe, access: { ...access, sasTokens: secrets?.sasTokens ?? {} } };
}

/** Each model is published whole, but one after the other, so a run can stop short when it has published some. */
async function publishedBy(store: BlobStore, runId: string): Promise<string[]> {
  const published = [];
  for (const { name } of (await readRunRecord(store, runId))?.recipe.models ?? []) {
    const record = (await readCatalog(store, name))?.versions.find((version) => version.runId === runId);
    if (record) published.push(`${name}@${record.version}`);
  }
  return published;
}

async function explainFailure(store: BlobStore, runId: string, failure: RunFailure): Promise<RunFailure> {
  const cause = redactSecrets(failure.message).trim();
  // A damaged catalog may be the very cause, and must not keep it from being recorded.
  const published = await publishedBy(store, runId).catch((error) => {
    if (error instanceof UserError) return [];
    throw error;
  });
  const note = ` It had already published ${published.join(', ')}. Start it again to finish the rest.`;
  return { ...failure, message: published.length > 0 ? cause.replace(/\.?$/, '.') + note : cause };
}

/** Ends a run and deletes its secrets. The first result wins, and is the one returned. */
export async function finishRun(store: BlobStore, result: RunResult): Promise<RunResult> {
  const paths = runPaths(result.runId);
  const offered =
    result.status === 'succeeded'
      ? result
      : { ...result, error: await explainFailure(store, result.runId, result.error) };
  const first = await updateDocument<RunResult>(store, paths.result, (earlier) => (earlier ? null : offered));
  await store.delete(paths.secrets);
  return first ?? offered;
}

/**
 * Ends a run that nothing is working on any more: as cancelled if that was asked for, or else as failed. Merely reading
 * a run leads here, so a store that takes no writes still gives the result, and a later reader records it.
 */
export async function abandonRun(
  store: BlobStore,
  run: Pick<RunState, 'runId' | 'recipe' | 'trigger' | 'startedAt'>,
  cause: Omit<RunFailure, 'userError'>,
  now = Date.now(),
): Promise<RunResult> {
  const { runId, recipe, trigger, startedAt } = run;
  const cancelled = (await store.stat(runPaths(runId).cancel)) !== null;
  const result: RunResult = {
    runId,
    recipe,
    trigger,
    startedAt,
    status: cancelled ? 'cancelled' : 'failed',
    finishedAt: new Date(now).toISOString(),
    error: {
      ...(cancelled ? { code: 'cancelled', message: 'The run was cancelled.' } : cause),
      userError: false,
    },
  };
  return (await ifWritable(finishRun(store, result))) ?? result;
}

/** Asks a run to stop. Its activities notice within seconds, and its orchestration writes the result. */
export async function requestCancel(store: BlobStore, runId: string): Promise<void> {
  const request = { requestedAt: new Date().toISOString() };
  await writeDocument(store, runPaths(runId).cancel, request, { ifAbsent: true });
}

/** A run without its progress, which costs more to read. */
export type RunStanding =
  RunResult | (Pick<RunState, 'runId' | 'recipe' | 'trigger' | 'startedAt'> & { status: 'running' });

/** Null when there is no such run. A run whose process has died is ended here, as failed. */
export async function readStanding(
  store: BlobStore,
  runId: string,
  now = Date.now(),
): Promise<RunStanding | null> {
  if (!RUN_ID_PATTERN.test(runId)) return null;
  const result = await readDocument<RunResult>(store, runPaths(runId).result);
  if (result) return result;
  const record = await readRunRecord(store, runId);
  if (!record) return null;

  const { recipe, trigger, startedAt, owner } = record;
  const run = { runId, status: 'running' as const, recipe: recipe.name, trigger, startedAt };
  if (!owner || (await ownerIsAlive(store, owner, Date.parse(startedAt), now))) return run;
  const message = `The process that ran it (${owner.pid}) ended first. ${afterCutOff(record)}`;
  return abandonRun(store, run, { code: 'process-ended', message }, now);
}

export async function withProgress(store: BlobStore, run: RunStanding): Promise<RunState> {
  if (run.status !== 'running') return run;
  const { readProgress } = await import('./progress.js');
  return { ...run, progress: await readProgress(store, run.runId) };
}

/** The progress or the result of a run. Null when there is no such run. */
export async function readRun(store: BlobStore, runId: string): Promise<RunState | null> {
  const run = await readStanding(store, runId);
  return run && withProgress(store, run);
}

/** Newest first. */
export async function listRunIds(store: BlobStore): Promise<string[]> {
  return (await store.listFolders('runs/')).filter((name) => RUN_ID_PATTERN.test(name)).reverse();
}
