import type { Warning } from '../../errors.js';
import type { ColumnType } from '../../table/frame.js';
import type { FolderValue, SourceFile } from '../types.js';

/** A column of a Delta table's schema. */
export interface DeltaColumn {
  name: string;
  /** Null for a nested column. */
  type: ColumnType | null;
  /** Its name in the data files and in the log. */
  physicalName: string;
  /** Set where the data files are matched by Parquet's field ids instead. */
  fieldId?: number;
  /** Its times are instants, where those of `timestamp_ntz` are what a clock showed. */
  isInstant?: boolean;
}

/** One version of a Delta table. */
export interface DeltaTable {
  /** Of its folder. */
  location: string;
  version: number;
  columns: DeltaColumn[];
  warnings?: Warning[];
}

/** Which rows of a data file are deleted: a bitmap in the log itself, as Z85, or in a range of a file. */
export type DeletionVector = { size: number; rows: number } & (
  { inline: string } | { file: SourceFile; offset: number }
);

/** What the log says of a data file. It is the same in later versions, so what is cached for the file stays valid. */
export interface DeltaFile {
  /** The location of the table. */
  table: string;
  partitionValues: FolderValue[];
  deletions?: DeletionVector;
}
