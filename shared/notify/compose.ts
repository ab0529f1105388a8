// Works out the events of a run, a batch or a move of the champion from what the store says of it.
import { readBatch } from '../batch/record.js';
import { UserError } from '../errors.js';
import type { AliasChange } from '../registry/aliases.js';
import { CHAMPION, readCatalog, type Catalog } from '../registry/catalog.js';
import { eventOf, type AppEvent } from '../runs/events.js';
import { readRunRecord } from '../runs/lifecycle.js';
import { summarizeRun } from '../runs/listing.js';
import { runPaths } from '../runs/paths.js';
import type { RunResult } from '../runs/types.js';
import { readDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';

/** Standard Webhooks advises bodies under 20 kB. The run's result has them all. */
const MAX_WARNINGS = 20;

function decisionEvents(model: string, { versions, history }: Catalog, runId: string): AppEvent[] {
  return versions.flatMap(({ version, decisions }) => {
    const decision = decisions.find((one) => one.runId === runId);
    if (!decision) return [];
    const { promoted, held, despite, reason, comparison, decidedAt } = decision;
    const about = { model, version, runId, reason, comparison };
    if (held) return eventOf('model.held', [runId, model], decidedAt, { ...about, held });
    if (!promoted) return [];
    const previous = history.find(({ id }) => id === runId)?.from ?? null;
    const data = { ...about, previous, despite, action: 'promote' as const, by: `run ${runId}` };
    return eventOf('model.promoted', [runId, model], decidedAt, data);
  });
}

function endingEvent(result: RunResult): AppEvent {
  const { runId, finishedAt } = result;
  const summary = summarizeRun(result);
  if (result.status !== 'succeeded')
    return eventOf('run.failed', [runId], finishedAt, { ...summary, error: result.error });
  const warnings = result.warnings.slice(0, MAX_WARNINGS);
  return eventOf('run.succeeded', [runId], finishedAt, { ...summary, warnings, report: result.report });
}

/** Null while the run goes on. The decisions come from the catalogs, since a run that failed may have made some. */
export async function eventsOfRun(store: BlobStore, runId: string): Promise<AppEvent[] | null> {
  const result = await readDocument<RunResult>(store, runPaths(runId).result);
  if (!result) return null;
  const events = [endingEvent(result)];
  for (const { name } of (await readRunRecord(store, runId))?.recipe.models ?? []) {
    // A damaged catalog may be the very failure that there is to tell of.
    const catalog = await readCatalog(store, name).catch((error) => {
      if (error instanceof UserError) return null;
      throw error;
    });
    if (catalog) events.push(...decisionEvents(name, catalog, runId));
  }
  return events;
}

/** Null while the batch goes on. */
export async function eventsOfBatch(store: BlobStore, batchId: string): Promise<AppEvent[] | null> {
  const batch = await readBatch(store, batchId);
  if (!batch || batch.status === 'running') return null;
  // Whoever replaced or deleted the file no longer wants its predictions.
  if (batch.status === 'succeeded' || batch.error.code === 'superseded') return [];
  const { model, version, data, error, finishedAt } = batch;
  return [eventOf('batch.failed', [batchId], finishedAt, { batchId, model, version, data, error })];
}

/** Of a promotion or a rollback that a person has just made. None unless it moved the champion. */
export async function eventsOfMove(store: BlobStore, change: AliasChange): Promise<AppEvent[]> {
  const { name: model, alias, version, previous } = change;
  if (alias !== CHAMPION || version === previous) return [];
  const move = (await readCatalog(store, model))?.history.findLast(
    (entry) => entry.alias === alias && entry.from === previous && entry.to === version,
  );
  if (!move) return [];
  const { id, at, action, by, reason } = move;
  return [eventOf('model.promoted', [id], at, { model, version, previous, action, by, reason, runId: null })];
}
