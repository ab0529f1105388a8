import { encodeLabel } from '../../features/label.js';
import { readPartition } from '../../ingest/index.js';
import { fileName } from '../../ingest/names.js';
import { save } from '../../runtime/artifacts.js';
import { readContextOf } from '../../runtime/read-context.js';
import { taskRunner, type RunContext } from '../../runtime/tasks.js';
import {
  assignRoles,
  markDrawn,
  Role,
  rowHashes,
  sampleRows,
  takeCleanRows,
  type CleanRows,
} from '../../sampling/split.js';
import { columnStats } from '../../table/column-stats.js';
import { columnNamed } from '../../table/columns.js';
import type { Column, Frame } from '../../table/frame.js';
import { rowsMarked, takeCells } from '../../table/select-rows.js';
import { loadRows, saveRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { sampleOf, type CleanTask, type LabelSource } from '../artifacts/partitions.js';

/** Picks by hash, so the sample of the whole table is found within the larger samples of its partitions. */
export function sampleShare(rows: CleanRows, among: Uint32Array, share: number): CleanRows {
  const drawn = markDrawn(takeCells(rows.hashes, among), 'statistics', share);
  return takeCleanRows(rows, takeCells(among, rowsMarked(drawn)));
}

async function parse(
  { partition, schema, query, seed, sample }: CleanTask,
  run: RunContext,
): Promise<CleanPartition> {
  const { frame, rowNumbers, fileSalt, flags, counts, rejected } = await readPartition(
    partition,
    schema,
    query,
    await readContextOf(run),
  );
  const hashes = rowHashes(seed, fileSalt, rowNumbers);

  const drawn = sampleRows(hashes, sample);
  if (!drawn) return { frame, hashes, flags, rejected, counts: { ...counts, sampledOut: 0, repeated: 0 } };
  const repeated = drawn.reduce((count, row, i) => count + Number(i > 0 && drawn[i - 1] === row), 0);
  const sampledOut = frame.rows - (drawn.length - repeated);
  return {
    ...takeCleanRows({ frame, hashes, flags }, drawn),
    rejected,
    counts: { ...counts, sampledOut, repeated },
  };
}

function labelColumn({ column, threshold }: LabelSource, frame: Frame): Column {
  if (threshold === undefined) return columnNamed(frame, column);
  return {
    name: column,
    type: 'integer',
    values: encodeLabel({ column, threshold, classes: [], classType: 'number' }, frame),
  };
}

/** Parses, derives, filters, samples and splits one partition. */
export const cleanPartition = taskRunner<CleanTask>(async (task, run) => {
  const isParsed = (await run.store.stat(task.rows)) !== null;
  const clean = isParsed ? await loadRows<CleanPartition>(run, task.rows) : await parse(task, run);
  if (!isParsed) await saveRows(run, task.rows, clean);

  const { frame, counts, rejected } = clean;
  const roles = assignRoles(clean, task.roles);
  const [train, test] = [rowsMarked(roles, Role.train), rowsMarked(roles, Role.test)];
  const kept = train.length + test.length;
  const outside = task.roles.window ? rowsMarked(roles, Role.outsideWindow).length : 0;
  if (train.length > task.sampleRows)
    await saveRows(run, sampleOf(task), sampleShare(clean, train, task.sampleRows / train.length));

  const columns = frame.columns.map((column) => columnStats(column, train));
  await save(run, task.summary, {
    counts: {
      ...counts,
      filtered: counts.filtered + outside,
      missingLabel: frame.rows - kept - outside,
      kept,
      train: train.length,
      test: test.length,
    },
    rejected,
    columns,
    labels: task.labels.map((source) => {
      const label = labelColumn(source, frame);
      return {
        train: columns[frame.columns.indexOf(label)] ?? columnStats(label, train),
        test: columnStats(label, test),
      };
    }),
  });
  return { label: fileName(task.partition.file.location) };
});
