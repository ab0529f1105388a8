import type { ParquetType, SchemaElement } from 'hyparquet';
import type { Warning } from '../errors.js';
import type { BlobStore } from '../storage/store.js';
import type { ColumnSpec, ColumnType, Frame } from '../table/frame.js';
import type { DeltaFile, DeltaTable } from './delta/types.js';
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
  /** Where plans and converted copies of files go, if not in `store`. */
  cache?: BlobStore;
}

export interface SourceFile {
  /** A path or URL without any secret. */
  location: string;
  size: number;
  /** Changes whenever the content may have. */
  version: string;
  /** On a data file of a Delta table. */
  delta?: DeltaFile;
  /** On the commit of a Delta table that was read. It is listed beside the data files, and has no rows itself. */
  deltaTable?: DeltaTable;
}

/** A column that has one value in all the rows of a file. Empty text is missing. */
export interface FolderValue {
  name: string;
  text: string;
  /** Given where a table's schema has settled it. */
  type?: ColumnType;
}

export interface Dialect {
  delimiter: string;
  /** Inside quotes, a quote is written \" as Spark does, not only "". */
  backslashEscapes: boolean;
  /** A line that has every cell of a row, all empty, is a row. */
  keepsEmptyRows?: boolean;
}

/** Whole records of delimited UTF-8 text. */
export interface TextPiece {
  format: 'text';
  /** The blob in the cache that holds the text, when the file itself is compressed or in another encoding or format. */
  staged?: string;
  offset: number;
  length: number;
  dialect: Dialect;
  /** The header as it is written, so that repeats of it can be passed over. */
  header?: string;
  /** Lines of the file before its first data row. */
  linesAbove: number;
  /** The format that the records were converted from. Their first field is then their line in the file. */
  convertedFrom?: 'json' | 'xlsx';
}

/** A column's type in Parquet's own terms. */
export interface StoredType extends Pick<
  SchemaElement,
  'type_length' | 'converted_type' | 'scale' | 'precision' | 'logical_type'
> {
  type: ParquetType;
}

/** Whole row groups, or a slice of a very large one. */
export interface ParquetPiece {
  format: 'parquet';
  /** The first row, and the one after the last. */
  rowRange: [number, number];
  isWholeFile: boolean;
  footerBytes: number;
  /** By position in the file. `binary` is bytes that are not marked as text; null is a nested column. */
  types: (ColumnType | 'binary' | null)[];
  /** By position, for data to score, whose columns may be carried through to the output. */
  storedTypes?: (StoredType | null)[];
  /** The positions of times that are in UTC though the file does not say so. */
  inUtc?: number[];
  /** How many rows of the range a Delta table has deleted. They are no rows of the partition. */
  deletedRows?: number;
}

/** A piece of one file that can be read alone. Plain JSON. */
export interface Partition {
  file: SourceFile;
  piece: TextPiece | ParquetPiece;
  /** The file's column names as written, by position: empty where it gives none, null for a column left out. */
  names: (string | null)[];
  /** The cells of the file's first data row. Absent for a small Parquet file, which is read whole anyway. */
  firstValues?: string[];
  /** The columns of a Delta table that the file does not hold, on its first partition. */
  absent?: FolderValue[];
  /** The names in the schemas of Delta tables, in order, on the very first partition. */
  columnOrder?: string[];
  /** The positions at which a workbook shows numbers as percentages, on its first partition. */
  shownAsPercent?: number[];
  /** Present when it cost nothing to find. */
  scan?: PartitionScan;
  /** The code page that was guessed for the file, on its first partition. */
  codePage?: string;
  /** What planning noticed about the file, on its first partition. */
  warnings?: Warning[];
}

/** What a cell's spelling says about its column. */
export type CellKind =
  | 'digit' // 7
  | 'integer' // -42
  | 'code' // 02116
  | 'long' // an integer that a double cannot hold
  | 'real' // 1e-5, or a stored floating-point number
  | 'point' // 1.5 or 1,234,567: the decimal mark is a point
  | 'comma' // 1,5 or 1.234.567: it is a comma
  | 'pointOrGroup' // 1.234
  | 'commaOrGroup' // 1,234
  | 'date'
  | 'timestamp'
  | 'dayFirst' // 31/12/2012; this and the next two are also counted as a date or a timestamp
  | 'monthFirst' // 12/31/2012
  | 'eitherOrder' // 02/01/2014
  | 'dottedMonthFirst' // 12.31.2012; also counted as monthFirst
  | 'zoned' // 2024-01-31T18:30:00+01:00; this and the next are also counted as a timestamp
  | 'zoneUnknown' // Parquet's INT96 or an old annotation, which may be UTC or what a clock showed
  | 'percent' // 20%; this and the next two are also counted as a number
  | 'shownAsPercent' // a workbook's 0.2 that is formatted as 20%; counted once a file
  | 'float32' // stored in 32 bits
  | 'boolean'
  | 'marker' // NA
  | 'withUnit' // 12 kg; also counted as text
  | 'text';

/** What some cells of one column show. It adds up over partitions. Empty cells show nothing. */
export interface Evidence {
  counts: Partial<Record<CellKind, number>>;
  examples: Partial<Record<CellKind, string>>;
  /** The type that a Parquet file gives the column. */
  stored?: ColumnType;
}

/** What one partition shows about its rows and the types of its columns. Plain JSON. */
export interface PartitionScan {
  rows: number;
  lines: number;
  /** By position in the file. */
  columns: Evidence[];
}

/** How one file spells the numbers or dates of one column. */
export interface CellFormat {
  decimal?: '.' | ',';
  order?: 'dayFirst' | 'monthFirst';
  /** Replaces `order` for dates such as 02.01.2014, of which dates with slashes tell nothing. */
  dottedOrder?: 'dayFirst' | 'monthFirst';
  /** A date whose day and month nothing tells apart. Reading the column as dates is then an error. */
  ambiguousDate?: string;
  /** What brings the numbers to their column's meaning. The first changes cells with a percent sign, the second those without. */
  conversion?: 'toFraction' | 'toPercent' | 'toFloat32' | 'fromFloat32';
}

/** A partition whose place in its file is known. Plain JSON, and all that `readPartition` needs beside the columns. */
export interface PlacedPartition extends Omit<
  Partition,
  'scan' | 'warnings' | 'absent' | 'shownAsPercent' | 'columnOrder'
> {
  /** The names that the file's columns have in the table, by position; null for a column left out. */
  names: (string | null)[];
  /** The columns that Hive folders in the file's path or a Delta table's log add, with their values. */
  folderValues: FolderValue[];
  /** By position, for the columns that need one. */
  formats: Record<number, CellFormat>;
  /** Data rows of the file before this partition, rejected ones included. */
  firstRow: number;
  /** Data rows of this partition, rejected ones included. */
  rows: number;
  /** The 1-based line of the file on which the partition starts. */
  firstLine: number;
  /** Columns that joins add. Each blob of the cache holds some, with a cell for every row of the partition. */
  joined?: { path: string; names: string[] }[];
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
  /**
   * Leave rejected rows in the frame, with missing values for what could not be read. They are still listed, and
   * `counts.rejected` is then a part of `frame.rows`.
   */
  keepRejected?: boolean;
}

export interface RejectedRow {
  source: string;
  /** 1-based. For Parquet, the number of the row. */
  line: number;
  reason: string;
  text: string;
}

export interface PartitionRows {
  frame: Frame;
  /** For each row of the frame, its 0-based number among the data rows of its file. */
  rowNumbers: Float64Array;
  /**
   * A 32-bit hash of the values in the file's first data row. It is the same for any name, format, dialect, column
   * order or partition size, and when other files widen a column. With a row's number it identifies the row.
   */
  fileSalt: number;
  /** 1 where `RowQuery.flag` is true. Null without a flag. */
  flags: Uint8Array | null;
  /** read = rejected + filtered + frame.rows */
  counts: { read: number; rejected: number; filtered: number };
  /** The first of the rejected rows; `counts` has their number. */
  rejected: RejectedRow[];
  /** The numbers of all the rejected rows, ascending and counted like `rowNumbers`. `rejected` is in the same order. */
  rejectedRowNumbers: Float64Array;
}
