import type { Warning } from '../../errors.js';
import type { PlacedPartition, RejectedRow, RowQuery, Table } from '../../ingest/types.js';
import type { Recipe } from '../../recipe/schema.js';
import type { RowCounts } from '../../runs/types.js';
import { beside, type Artifact } from '../../runtime/artifacts.js';
import { finalPhase, ofRun, type RunContext } from '../../runtime/tasks.js';
import type { CleanRows, RoleRule } from '../../sampling/split.js';
import { contentKey } from '../../storage/content-key.js';
import type { ColumnStats } from '../../table/column-stats.js';
import type { CleanPartition, Packed } from './clean-rows.js';

export interface LabelSource {
  column: string;
  threshold?: number;
}

/** One partition, how it is cleaned and split, and where its rows and statistics go. */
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

/** Every partition of the run, in the order of the rows, with the rule that splits it. */
export const partitionsOf = (run: RunContext): Artifact<CleanTask[]> => ofRun(run, 'partitions');

/** What is to be said about the window and the split. Stored only after a survey. */
export const splitWarningsOf = (run: RunContext): Artifact<Warning[]> => ofRun(run, 'split-warnings');

export async function hasFinalPhase(run: RunContext): Promise<boolean> {
  return (await run.store.stat(partitionsOf(finalPhase(run)))) !== null;
}

/** Where two runs have the same key for a file, no test row of one was a training row of the other. */
export function splitKeyOf({ partition, schema, query, seed, roles: { test } }: CleanTask): string {
  const columnsThatDecide =
    test.by === 'row' ? null : [query.derive, query.flag, schema.columns, ...(partition.joined ?? [])];
  return contentKey(partition.file, schema.read, seed, test, columnsThatDecide);
}
