import { BATCHES_FOLDER, batchPaths, readBatch } from '../batch/record.js';
import { MONITOR_FOLDER } from '../monitor/segments.js';
import { activeSlots, releaseSlots } from '../runs/admission.js';
import { releaseKeys } from '../runs/idempotency.js';
import { listRunIds, readStanding } from '../runs/lifecycle.js';
import { ownerIsAlive } from '../runs/owner.js';
import { runPaths } from '../runs/paths.js';
import { ifWritable } from '../storage/if-writable.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobInfo, BlobStore } from '../storage/store.js';
import { DAY_MILLISECONDS } from '../units.js';
import { withPruneLease } from '../runtime/prune-lease.js';
import { unusedCopies } from './upload-copies.js';

export interface PruneOptions {
  /** Counted from the end of a run, from the last writing of a cache entry or a segment, and from the last use of an upload. */
  olderThanDays: number;
  /** Default: all but `uploads`, which are the copies that `train --url` and the dashboard made. */
  only?: 'runs' | 'cache' | 'monitor' | 'uploads';
  /** Count, but delete nothing. */
  dryRun?: boolean;
}

export interface PruneResult {
  dryRun: boolean;
  /** Training runs, and the records of scoring batches. */
  runs: { count: number; bytes: number };
  /** Files. */
  cache: { count: number; bytes: number };
  /** Segments of live counts, keys, outcomes and logs. */
  monitor: { count: number; bytes: number };
  /** Files. */
  uploads: { count: number; bytes: number };
  /** The runs and batches for whose sake the cache or the uploads, or the rest of them, were left alone. */
  busy: string[];
}

/** Cache entries or upload folders deleted between two looks for a run that has started. */
const ENTRIES_PER_SPELL = 200;

const sizeOf = (blobs: BlobInfo[]): number => blobs.reduce((bytes, { size }) => bytes + size, 0);

const endedBy = (ended: Map<string, number>, cutoff: number): string[] =>
  [...ended].flatMap(([id, at]) => (at <= cutoff ? id : []));

/** Tells which runs and batches have ended, and when. It remembers, so that looking again reads only the new ones. */
class Activity {
  /** Milliseconds since the epoch, by id. */
  readonly endedRuns = new Map<string, number>();
  readonly endedBatches = new Map<string, number>();

  constructor(private readonly store: BlobStore) {}

  async running(): Promise<string[]> {
    const { store, endedRuns, endedBatches } = this;
    const running: string[] = [];
    await mapInParallel(
      (await listRunIds(store)).filter((id) => !endedRuns.has(id)),
      async (id) => {
        const run = await readStanding(store, id);
        if (run?.status === 'running') running.push(id);
        else if (run) endedRuns.set(id, Date.parse(run.finishedAt));
      },
    );
    const batchIds = (await store.list(BATCHES_FOLDER)).flatMap(
      ({ path }) => /([^/]+)\.json$/.exec(path)?.[1] ?? [],
    );
    await mapInParallel(
      batchIds.filter((id) => !endedBatches.has(id)),
      async (id) => {
        const batch = await readBatch(store, id);
        if (!batch) return;
        const started = Date.parse(batch.startedAt);
        if (batch.status !== 'running') endedBatches.set(id, Date.parse(batch.finishedAt));
        else if (batch.owner && !(await ownerIsAlive(store, batch.owner, started, Date.now())))
          endedBatches.set(id, started);
        else running.push(id);
      },
    );
    return running.sort();
  }
}

/**
 * Deletes old runs, cache entries and monitoring data, or else unused copies of uploads; never a model, a recipe or a prediction.
 * A run may rely on a cache entry or an upload of any age, so those are left alone while one goes on.
 */
export async function prune(
  store: BlobStore,
  { olderThanDays, only, dryRun = false }: PruneOptions,
): Promise<PruneResult> {
  const cutoff = Date.now() - olderThanDays * DAY_MILLISECONDS;
  const remove = async (blobs: BlobInfo[]): Promise<void> => {
    for (const { path } of dryRun ? [] : blobs) await store.delete(path);
  };
  const activity = new Activity(store);
  let busy = await activity.running();
  // A run's slot is freed by finding its result, so that must happen while the result exists.
  if (!dryRun) await activeSlots(store);

  const runs = (only ?? 'runs') === 'runs' ? await oldRuns(store, activity, cutoff) : [];
  if (!dryRun && runs.length > 0) await releaseKeys(store, new Set(endedBy(activity.endedRuns, cutoff)));
  await mapInParallel(runs, remove);

  const segments = (only ?? 'monitor') === 'monitor' ? await oldSegments(store, cutoff) : [];
  await mapInParallel(segments, (segment) => remove([segment]));

  const sweepsEntries = only !== 'runs' && only !== 'monitor';
  const findEntries = (): Promise<BlobInfo[][]> => {
    if (only !== 'uploads') return oldCacheEntries(store, cutoff);
    const recentRuns = [...activity.endedRuns].flatMap(([id, at]) => (at > cutoff ? id : []));
    return unusedCopies(store, cutoff, recentRuns);
  };
  const entries = sweepsEntries && busy.length === 0 ? await findEntries() : [];
  let done = dryRun ? entries.length : 0;
  await withPruneLease(store, async (renew) => {
    for (; done < entries.length; done += ENTRIES_PER_SPELL) {
      // On a full disk no run can record itself either, and the next spell has room for the lease.
      await ifWritable(renew());
      busy = await activity.running();
      if (busy.length > 0) return;
      await mapInParallel(entries.slice(done, done + ENTRIES_PER_SPELL), remove);
    }
  });
  // A full disk may have kept them from being freed above.
  if (!dryRun) await ifWritable(releaseSlots(store, [...activity.endedRuns.keys()]));
  const files = entries.slice(0, done).flat();
  const amountOf = (blobs: BlobInfo[]): PruneResult['cache'] => ({
    count: blobs.length,
    bytes: sizeOf(blobs),
  });
  return {
    dryRun,
    runs: { count: runs.length, bytes: sizeOf(runs.flat()) },
    cache: amountOf(only === 'uploads' ? [] : files),
    monitor: amountOf(segments),
    uploads: amountOf(only === 'uploads' ? files : []),
    busy: sweepsEntries ? busy : [],
  };
}

async function oldSegments(store: BlobStore, cutoff: number): Promise<BlobInfo[]> {
  return (await store.list(MONITOR_FOLDER)).filter(({ modified }) => modified <= cutoff);
}

/** The files of each old run. The result comes last, or a prune that is cut short would leave a run that seems alive. */
async function oldRuns(store: BlobStore, activity: Activity, cutoff: number): Promise<BlobInfo[][]> {
  const runs = await mapInParallel(endedBy(activity.endedRuns, cutoff), async (id) => {
    const { folder, result } = runPaths(id);
    return (await store.list(folder)).sort((a, b) => Number(a.path === result) - Number(b.path === result));
  });
  const batches = await mapInParallel(endedBy(activity.endedBatches, cutoff), async (id) => {
    const { secrets, record } = batchPaths(id);
    return [await store.stat(secrets), await store.stat(record)].filter((blob) => blob !== null);
  });
  return [...runs, ...batches];
}

/**
 * Files whose paths share a key are one entry, which goes whole or not at all. Its newest file is the one that says
 * that the entry is complete, so that goes first.
 */
async function oldCacheEntries(store: BlobStore, cutoff: number): Promise<BlobInfo[][]> {
  const entries = new Map<string, BlobInfo[]>();
  for (const blob of await store.list('cache/')) {
    const key = /^.*?[0-9a-f]{32}/.exec(blob.path)?.[0] ?? blob.path;
    const files = entries.get(key) ?? [];
    files.push(blob);
    entries.set(key, files);
  }
  return [...entries.values()]
    .map((files) => files.sort((a, b) => b.modified - a.modified))
    .filter(([newest]) => newest.modified <= cutoff);
}
