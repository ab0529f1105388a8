import { pathToFileURL } from 'node:url';
import { UserError } from '../errors.js';
import type { ReadContext } from '../ingest/types.js';
import type { ModelFile } from '../model/model-file.js';
import { builtFile } from '../software.js';
import type { ScoringPlan } from './plan.js';
import { scorePartition, type ScoredPartition } from './score-partition.js';
import type { ScoringJob } from './worker.js';

/** Below this, starting threads takes longer than they save. */
const MIN_ROWS_PER_THREAD = 250_000;

/** Scores a table on this machine and yields its partitions in order, holding no more of them than there are threads. */
export async function* scoreTable(
  model: ModelFile,
  plan: ScoringPlan,
  context: ReadContext,
  workers: number,
): AsyncGenerator<ScoredPartition> {
  const { partitions } = plan.table;
  const rows = partitions.reduce((sum, partition) => sum + partition.rows, 0);
  const threads = Math.min(workers, partitions.length, Math.floor(rows / MIN_ROWS_PER_THREAD));
  if (threads <= 1) {
    for (const index of partitions.keys()) yield await scorePartition(model, plan, index, context);
    return;
  }

  const { Piscina } = await import('piscina');
  const job: ScoringJob = { model, plan, ...context, store: context.store.spec, cache: context.cache?.spec };
  const pool = new Piscina<number, ScoredPartition>({
    filename: pathToFileURL(builtFile('shared/scoring/worker.js')).href,
    workerData: job,
    minThreads: threads,
    maxThreads: threads,
    atomics: 'disabled',
  });
  const pending: Promise<ScoredPartition>[] = [];
  try {
    for (let next = 0; next < partitions.length || pending.length > 0;) {
      while (next < partitions.length && pending.length <= threads) {
        const task = pool.run(next++).catch(reviveUserError);
        // Its turn comes later, and until then a failure must not count as unhandled.
        task.catch(() => undefined);
        pending.push(task);
      }
      yield await (pending.shift() as Promise<ScoredPartition>);
    }
  } finally {
    // Running tasks are waited for: ending a thread inside a native DuckDB call would abort the process.
    await pool.close({ force: true });
  }
}

/** An error loses its class and its fields between threads, but keeps its cause. */
function reviveUserError(error: Error): never {
  throw typeof error.cause === 'string' ? new UserError(error.cause, error.message) : error;
}
