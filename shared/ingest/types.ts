import type { Warning } from '../errors.js';
import type { BlobStore } from '../storage/store.js';
import type { ColumnSpec, Frame } from './frame.js';
import type { ReadOptions } from './read-options.js';

/** What a recipe may reach. Whoever starts the run decides this, never the recipe. */
export interface DataAccess {
  /** The folder that relative local paths start from. Null forbids local files. */
  localRoot: string | null;
  /** Storage accounts beside the app's own. */
  allowedAccounts: string[] | 'any';
  /** SAS tokens by the location they were cut from. Secret. */
  sasTokens: Record<string, string>;
}

export interface ReadContext {
  store: BlobStore;
  access: DataAccess;
  partitionBytes: number;
}

export interface SourceFile {
  /** A path or URL without any secret. */
  location: string;
  size: number;
  /** Changes whenever the content may have. */
  version: string;
}

/** A piece of one file that can be read alone. Plain JSON. */
export interface Partition {
  file: SourceFile;
}

/** What one partition shows about its rows and the types of its columns. Plain JSON. */
export interface PartitionScan {
  rows: number;
}

/** A partition whose place in its file is known. Plain JSON, and all that `readPartition` needs beside the columns. */
export interface PlacedPartition extends Partition {
  /** Data rows of the file before this partition, rejected ones included. */
  firstRow: number;
  /**
   * A 32-bit hash of the values in the file's first data row. It is the same for any name, format, dialect, column
   * order or partition size, and when other files widen a column. With a row's number it identifies the row.
   */
  fileSalt: number;
}

/** One schema, settled over all the files. Plain JSON. */
export interface Table {
  columns: ColumnSpec[];
  /** In the order of the rows: by file, then by position. */
  partitions: PlacedPartition[];
  /** The options given plus whatever a model must remember to read new data the same way. */
  read: ReadOptions;
  warnings: Warning[];
}

export interface NamedSql {
  name: string;
  sql: string;
}

/** Recipe SQL over a table. Every expression may use the derived columns before it. */
export interface RowQuery {
  derive: NamedSql[];
  where?: string;
  /** Raw or derived columns to return. */
  columns: string[];
  /** A condition to evaluate for each returned row. */
  flag?: string;
}

export interface RejectedRow {
  source: string;
  line: number;
  reason: string;
  text: string;
}

export interface PartitionRows {
  frame: Frame;
  /** For each row of the frame, its 0-based number among the data rows of its file. */
  rowNumbers: Float64Array;
  /** 1 where `RowQuery.flag` is true. Null without a flag. */
  flags: Uint8Array | null;
  /** read = rejected + filtered + frame.rows */
  counts: { read: number; rejected: number; filtered: number };
  /** The first of the rejected rows; `counts` has their number. */
  rejected: RejectedRow[];
}
