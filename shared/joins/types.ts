import type { Warning } from '../errors.js';
import type { ReadOptions } from '../ingest/read-options.js';
import type { ReadContext, Table } from '../ingest/types.js';
import type { ColumnSpec, Frame } from '../table/frame.js';

export interface KeyPair {
  ours: ColumnSpec;
  theirs: ColumnSpec;
}

export interface JoinedColumn extends ColumnSpec {
  /** Its name in their table. */
  from: string;
}

/** A left join whose names and types have been checked against both tables. */
export interface Join {
  table: string;
  on: KeyPair[];
  asOf?: KeyPair;
  columns: JoinedColumn[];
}

/** A join as a model remembers it. */
export interface ModelJoin extends Join {
  /** Their time must be before ours, not equal to it. */
  isStrict: boolean;
  /** How their files were read, and so how fresher ones are. */
  read: ReadOptions;
  /** The share of training's rows that matched, and the age that 99% of its as-of matches stayed within. */
  trained: { share: number; age: number | null };
  /** Their rows, in the columns of `theirColumns`. Without them, the joined columns are inputs of the model. */
  lookup?: Frame;
}

/** What a run tells of one join. */
export interface JoinResult {
  table: string;
  columns: string[];
  /** The rows that were read, before `where`. */
  rows: number;
  matched: number;
}

/** A join whose tasks are all done. */
export interface JoinOutcome extends Pick<ModelJoin, 'isStrict' | 'trained'> {
  result: JoinResult;
  warnings: Warning[];
  /** Where each part of their table is, in buckets. */
  theirs: string[];
}

export interface NamedFiles {
  name: string;
  table: Table;
}

export interface NamedQuery {
  name: string;
  sql: string;
}

/** All that it takes to fill a database in which some tables can be selected from. */
export interface Sources {
  /** Each with the columns that may be read. */
  inputs: (NamedFiles & { columns: ColumnSpec[] })[];
  /** Each comes after those that it reads. */
  queries: NamedQuery[];
  timeZone?: string;
}

/** One of a recipe's `tables`. `key` changes whenever its rows may have. */
export type NamedTable = { name: string; key: string; columns: ColumnSpec[] } & (
  { files: Table } | { sources: Sources }
);

/** A column that holds a target, or that one is computed from. */
export interface LabelColumn {
  table: string;
  column: string;
  /** The keys by which a row of `data` owns a cell: none if the table's rows are those of `data`, null if unknown. */
  owner: KeyPair[] | null;
}

/** What it takes to find out whether a join shows a row its own label. */
export interface Guard {
  sources: Sources;
  labels: LabelColumn[];
  /** The joined columns that are not themselves part of a target. */
  suspects: JoinedColumn[];
  /** Test rows are spread among the training rows in time. */
  mixesTimes: boolean;
}

export interface PlannedJoin extends Join {
  /** Changes whenever a row may be joined to other values. */
  key: string;
  /** Its place in the recipe's list. */
  index: number;
  source: NamedTable;
  carry: boolean;
  guard?: Guard;
}

/** Plain JSON. The partitions of `joined` name the blobs that the joins' tasks go on to make. */
export interface JoinPlan {
  tables: NamedTable[];
  joins: PlannedJoin[];
  /** The recipe's data, and then any test files. */
  joined: Table[];
  warnings: Warning[];
}

export interface JoinContext extends ReadContext {
  /** What one task may use. */
  memoryBytes: number;
  /** What one query may take. */
  seconds: number;
  checkCancelled?: () => void;
}
