import { LRUCache } from 'lru-cache';
import { readDocument } from '../storage/documents.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobStore } from '../storage/store.js';
import { runPaths } from './paths.js';
import type { ActivityRecord, CombinationProgress, RunningRun, Stage } from './types.js';

/** What a planner logs about the tasks it listed. */
export interface BatchLog {
  stage: Stage;
  tasks: number;
  reused: number;
  planning: ActivityRecord;
  combinations?: CombinationProgress[];
}

/** What a finished task logs. `combination` indexes the batch's combinations. */
export interface ActivityLog extends ActivityRecord {
  scores?: { combination: number; fold: number; score: CombinationProgress['folds'][number] }[];
}

const batchFolder = (runId: string): string => `${runPaths(runId).work}batches/`;
const activityFolder = (runId: string, batch: number): string =>
  `${runPaths(runId).work}activities/${batch}/`;

/** Padded, so that a listing is in the order of the batches. */
export function batchPath({ runId, batch }: { runId: string; batch: number }): string {
  return `${batchFolder(runId)}${String(batch).padStart(6, '0')}.json`;
}

export function activityPath({
  runId,
  batch,
  index,
}: {
  runId: string;
  batch: number;
  index: number;
}): string {
  return `${activityFolder(runId, batch)}${index}.json`;
}

/** Progress is polled, and a log does not change once it is written. */
const logs = new LRUCache<string, object>({ maxSize: 2 ** 24 });

async function readLogs<T extends object>(store: BlobStore, folder: string): Promise<T[]> {
  const found = await mapInParallel(await store.list(folder), async ({ path, size }) => {
    const key = store.locate(path);
    const log = (logs.get(key) as T | undefined) ?? (await readDocument<T>(store, path));
    if (log) logs.set(key, log, { size });
    return log;
  });
  return found.filter((log) => log !== null);
}

export function readBatches(store: BlobStore, runId: string): Promise<BatchLog[]> {
  return readLogs<BatchLog>(store, batchFolder(runId));
}

export async function readProgress(store: BlobStore, runId: string): Promise<RunningRun['progress']> {
  const batches = await readBatches(store, runId);
  const latest = batches.at(-1);
  if (!latest) return { stage: 'plan', done: 0, total: 0, combinations: [] };

  const finished = await readLogs<ActivityLog>(store, activityFolder(runId, batches.length - 1));
  const combinations = structuredClone(batches.findLast((batch) => batch.combinations)?.combinations ?? []);
  for (const { combination, fold, score } of finished.flatMap(({ scores }) => scores ?? [])) {
    combinations[combination].folds[fold] = score;
  }
  return {
    stage: latest.stage,
    done: latest.reused + finished.length,
    total: latest.reused + latest.tasks,
    combinations,
  };
}

/** Every activity that the run has finished, in the order of their start. */
export async function readActivities(store: BlobStore, runId: string): Promise<ActivityRecord[]> {
  const planners = (await readBatches(store, runId)).map(({ planning }) => planning);
  const tasks = await readLogs<ActivityLog>(store, `${runPaths(runId).work}activities/`);
  return [...planners, ...tasks].sort((a, b) => a.started - b.started);
}
