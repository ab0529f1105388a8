import { LRUCache } from 'lru-cache';
import { UserError } from '../errors.js';
import type { MetricName } from '../metrics/types.js';
import type { BlobStore } from '../storage/store.js';
import { listRunIds, readStanding, type RunStanding } from './lifecycle.js';
import { runPaths } from './paths.js';
import { RUN_ID_PATTERN } from './run-id.js';
import type { RunFailure, RunState, RunStatus } from './types.js';

interface ModelOutcome {
  version: number;
  learner: string;
  metric: MetricName;
  /** The metric on the test rows. */
  score: number | null;
  promoted: boolean;
}

export interface RunSummary extends Pick<RunState, 'runId' | 'recipe' | 'trigger' | 'startedAt' | 'status'> {
  finishedAt?: string;
  error?: RunFailure;
  models?: Record<string, ModelOutcome>;
}

export interface RunQuery {
  limit: number;
  /** The `next` of the page before. */
  cursor?: string;
  recipe?: string;
  status?: RunStatus;
}

export interface RunPage {
  runs: RunSummary[];
  /** Null on the last page. */
  next: string | null;
}

/** A page stops short after this many runs, so that a filter that matches few of them still answers quickly. */
const MAX_RUNS_READ = 1000;
const RUNS_READ_AT_ONCE = 25;

/** Lists are polled, and a result, which can be large, never changes. By where the result is. */
const endedRuns = new LRUCache<string, RunSummary>({ max: 5000 });

export function summarizeRun(run: RunStanding): RunSummary {
  const { runId, recipe, trigger, startedAt, status } = run;
  const header = { runId, recipe, trigger, startedAt, status };
  if (run.status === 'running') return header;
  if (run.status !== 'succeeded') return { ...header, finishedAt: run.finishedAt, error: run.error };
  const models = Object.entries(run.models).map(([name, { version, best, metric, promotion }]) => {
    const score = best.test[metric] ?? null;
    return [name, { version, learner: best.learner, metric, score, promoted: promotion.promoted }] as const;
  });
  return { ...header, finishedAt: run.finishedAt, models: Object.fromEntries(models) };
}

/** Newest first. The cursor is a run id, so runs that start meanwhile shift no page. */
export async function listRuns(
  store: BlobStore,
  { limit, cursor, recipe, status }: RunQuery,
  read = (runId: string) => readStanding(store, runId),
): Promise<RunPage> {
  if (cursor !== undefined && !RUN_ID_PATTERN.test(cursor)) {
    throw new UserError(
      'bad-cursor',
      `The cursor ${JSON.stringify(cursor)} is not the id of a run. Give the one that ends the page before, or none.`,
    );
  }
  const ids = (await listRunIds(store)).filter((runId) => cursor === undefined || runId < cursor);
  const summaryOf = async (runId: string): Promise<RunSummary | null> => {
    const key = store.locate(runPaths(runId).result);
    const known = endedRuns.get(key);
    if (known) return known;
    const run = await read(runId);
    const summary = run && summarizeRun(run);
    if (summary && summary.status !== 'running') endedRuns.set(key, summary);
    return summary;
  };
  const matches = (run: RunSummary | null): run is RunSummary =>
    run !== null && (recipe ?? run.recipe) === run.recipe && (status ?? run.status) === run.status;

  const runs: RunSummary[] = [];
  let position = 0;
  while (runs.length < limit && position < Math.min(ids.length, MAX_RUNS_READ)) {
    const batch = ids.slice(position, position + Math.min(RUNS_READ_AT_ONCE, limit - runs.length));
    runs.push(...(await Promise.all(batch.map(summaryOf))).filter(matches));
    position += batch.length;
  }
  return { runs, next: position < ids.length ? ids[position - 1] : null };
}
