import { columnStats, type ColumnStats } from '../../table/column-stats.js';
import { columnNamed } from '../../table/columns.js';
import { encodeLabel } from '../../features/label.js';
import { rowsMarked, takeCells, takeRows } from '../../table/select-rows.js';
import {
  assignRoles,
  markDrawn,
  Role,
  rowHashes,
  sampleRows,
  type CleanRows,
  type RoleRule,
} from '../../sampling/split.js';
import type { Column, Frame } from '../../table/frame.js';
import { readPartition } from '../../ingest/index.js';
import { fileName } from '../../ingest/names.js';
import type { PlacedPartition, RejectedRow, RowQuery, Table } from '../../ingest/types.js';
import type { Recipe } from '../../recipe/schema.js';
import type { RowCounts } from '../../runs/types.js';
import { beside, save, type Artifact } from '../../runtime/artifacts.js';
import { taskRunner, type RunContext } from '../../runtime/tasks.js';
import { loadRows, saveRows, type CleanPartition, type Packed } from './clean-rows.js';
import { readContextOf } from './plan.js';

interface LabelSource {
  column: string;
  threshold?: number;
}

export interface CleanTask extends Pick<Recipe, 'seed' | 'sample'> {
  partition: PlacedPartition;
  schema: Pick<Table, 'columns' | 'read'>;
  query: RowQuery;
  roles: RoleRule;
  /** One for each model. */
  labels: LabelSource[];
  /** The size of the sample that bin edges and charts are made from. */
  sampleRows: number;
  /** Does not depend on the split, so a window or a test period can move without parsing again. */
  rows: Artifact<Packed<CleanPartition>>;
  summary: Artifact<PartitionSummary>;
}

/** Mergeable statistics of one partition. */
export interface PartitionSummary {
  counts: RowCounts;
  rejected: RejectedRow[];
  /** Of the training rows. */
  columns: ColumnStats[];
  labels: { train: ColumnStats; test: ColumnStats }[];
}

export const outputsOf = ({ rows, summary }: CleanTask): string[] => [summary, rows];

/** Stored only for a partition with more training rows than the sample needs. */
export const sampleOf = ({ summary }: CleanTask): Artifact<Packed<CleanRows>> => beside(summary, 'sample');

export function takeCleanRows({ frame, hashes, flags }: CleanRows, rows: Uint32Array): CleanRows {
  return {
    frame: takeRows(frame, rows),
    hashes: takeCells(hashes, rows),
    flags: flags && takeCells(flags, rows),
  };
}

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
