import { LRUCache } from 'lru-cache';
import { readDocument } from '../storage/documents.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobStore } from '../storage/store.js';
import { runPaths } from './paths.js';
import type { ActivityRecord, CombinationProgress, RunningRun, Stage } from './types.js';

/** What a planner or a single task logs. */
export interface TurnLog {
  stage: Stage;
  own: ActivityRecord;
  /** Of a planner: the tasks that it listed, and those that the cache spared. */
  tasks?: number;
  reused?: number;
  combinations?: CombinationProgress[];
}

/** What a finished task logs. `combination` indexes the combinations of its list. */
export interface ActivityLog extends ActivityRecord {
  scores?: { combination: number; fold: number; score: CombinationProgress['folds'][number] }[];
}

const turnFolder = (runId: string): string => `${runPaths(runId).work}turns/`;
const activityFolder = (runId: string, turn: number): string => `${runPaths(runId).work}activities/${turn}/`;

/** Padded, so that a listing is in the order of the turns. */
export function turnPath({ runId, turn }: { runId: string; turn: number }): string {
  return `${turnFolder(runId)}${String(turn).padStart(6, '0')}.json`;
}

export function activityPath({ runId, turn, index }: { runId: string; turn: number; index: number }): string {
  return `${activityFolder(runId, turn)}${index}.json`;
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

export function readTurns(store: BlobStore, runId: string): Promise<TurnLog[]> {
  return readLogs<TurnLog>(store, turnFolder(runId));
}

export async function readProgress(store: BlobStore, runId: string): Promise<RunningRun['progress']> {
  const turns = await readTurns(store, runId);
  const latest = turns.findLastIndex(({ tasks }) => tasks !== undefined);
  if (latest < 0) return { stage: 'plan', done: 0, total: 0, combinations: [] };

  const { stage, tasks = 0, reused = 0 } = turns[latest];
  const finished = await readLogs<ActivityLog>(store, activityFolder(runId, latest));
  const combinations = structuredClone(turns.findLast((turn) => turn.combinations)?.combinations ?? []);
  for (const { combination, fold, score } of finished.flatMap(({ scores }) => scores ?? [])) {
    combinations[combination].folds[fold] = score;
  }
  return { stage, done: reused + finished.length, total: reused + tasks, combinations };
}

/** Every activity that the run has finished, in the order of their start. */
export async function readActivities(store: BlobStore, runId: string): Promise<ActivityRecord[]> {
  const others = (await readTurns(store, runId)).map(({ own }) => own);
  const tasks = await readLogs<ActivityLog>(store, `${runPaths(runId).work}activities/`);
  return [...others, ...tasks].sort((a, b) => a.started - b.started);
}
