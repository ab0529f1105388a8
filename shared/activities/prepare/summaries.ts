import { UserError } from '../../errors.js';
import { checkRejected, rejectedRowsCsv } from '../../ingest/index.js';
import type { RejectedRow } from '../../ingest/types.js';
import { runPaths } from '../../runs/paths.js';
import type { RowCounts } from '../../runs/types.js';
import { loadOnce } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { assignRoles, Role, type RoleRule } from '../../sampling/split.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import { mergeStats, type ColumnStats } from '../../table/column-stats.js';
import type { Frame } from '../../table/frame.js';
import { concatFrames, rowsMarked, rowsWhere } from '../../table/select-rows.js';
import type { TrainingStats } from '../../table/training-stats.js';
import { loadRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { sampleOf, type CleanTask, type PartitionSummary } from '../artifacts/partitions.js';
import { sampleShare } from './clean.js';

export interface MergedSummary {
  counts: RowCounts;
  rejected: RejectedRow[];
  stats: TrainingStats;
  /** For each model, its target on all rows, and partition by partition. */
  labels: { train: ColumnStats; test: ColumnStats; byPartition: PartitionSummary['labels'] }[];
}

const MAX_REJECTED_OF_A_RUN = 100_000;
const SAMPLES_AT_ONCE = 4;

function addCounts(parts: RowCounts[]): RowCounts {
  const total = {
    read: 0,
    rejected: 0,
    filtered: 0,
    sampledOut: 0,
    missingLabel: 0,
    repeated: 0,
    kept: 0,
    train: 0,
    test: 0,
  };
  for (const part of parts)
    for (const key of Object.keys(total) as (keyof RowCounts)[]) total[key] += part[key];
  return total;
}

function whyNoRows(
  { read, rejected, filtered, missingLabel, test }: RowCounts,
  { window }: RoleRule,
): string {
  if (read === rejected) return 'The data has no rows. Check that the files hold more than a header.';
  if (read === rejected + filtered && window) return 'No row is within "window". Raise its days.';
  if (read === rejected + filtered)
    return `"where" keeps none of the ${read - rejected} rows. Loosen it; "fanfold explore" shows the values that the columns have.`;
  if (test > 0)
    return `All ${test} usable row(s) are test rows, so none is left to train on. Use more data, or change "split"${window ? ' or "window"' : ''}.`;
  if (missingLabel > 0)
    return `The target is empty on all ${missingLabel} row(s) that were kept. Check the target and "where".`;
  return '"sample" keeps no row. Raise it.';
}

export async function saveRejected({ store, runId }: RunContext, rejected: RejectedRow[]): Promise<void> {
  if (rejected.length > 0) await store.write(runPaths(runId).rejected, rejectedRowsCsv(rejected));
}

async function sampleFrom(
  run: RunContext,
  task: CleanTask,
  trainingRows: number,
  share: number,
): Promise<Frame> {
  run.checkCancelled();
  if (trainingRows > task.sampleRows) {
    const sample = await loadRows(run, sampleOf(task));
    return sampleShare(
      sample,
      rowsWhere(sample.frame.rows, () => true),
      share,
    ).frame;
  }
  const clean = await loadRows<CleanPartition>(run, task.rows);
  return sampleShare(clean, rowsMarked(assignRoles(clean, task.roles), Role.train), share).frame;
}

/** Adds up the partitions' summaries. Stops the run if too many rows were rejected or none is left. */
export async function mergeSummaries(run: RunContext, partitions: CleanTask[]): Promise<MergedSummary> {
  const summaries = await mapInParallel(
    partitions,
    async ({ summary }) => (await loadOnce(run, summary)).value,
  );
  const counts = addCounts(summaries.map((summary) => summary.counts));
  const rejected = summaries.flatMap((summary) => summary.rejected).slice(0, MAX_REJECTED_OF_A_RUN);
  await saveRejected(run, rejected);
  if (counts.rejected > 0) checkRejected(counts, rejected, partitions[0].schema.read);
  if (counts.train === 0) throw new UserError('no-rows', whyNoRows(counts, partitions[0].roles));

  const withRows = partitions
    .map((task, i) => ({ task, rows: summaries[i].counts.train }))
    .filter(({ rows }) => rows > 0);
  const samples = await mapInParallel(
    withRows,
    ({ task, rows }) => sampleFrom(run, task, rows, task.sampleRows / counts.train),
    SAMPLES_AT_ONCE,
  );
  const columns = summaries[0].columns.map((_, i) =>
    mergeStats(summaries.map((summary) => summary.columns[i])),
  );
  const labels = summaries[0].labels.map((_, model) => {
    const byPartition = summaries.map((summary) => summary.labels[model]);
    return {
      byPartition,
      train: mergeStats(byPartition.map(({ train }) => train)),
      test: mergeStats(byPartition.map(({ test }) => test)),
    };
  });
  return { counts, rejected, stats: { columns, sample: concatFrames(samples) }, labels };
}
