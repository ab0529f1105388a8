import { UserError } from '../errors.js';
import { withText } from './csv/load-text.js';
import { locateRecords, readText } from './csv/read-text.js';
import { saltOf } from './file-salt.js';
import { type ColumnSpec, findColumn, type Frame } from '../table/frame.js';
import { MAX_REJECTED_LISTED } from './limits.js';
import { foldName } from './names.js';
import { EMPTY_COLUMN, type FileColumn, type FileRows, toColumn } from './raw-column.js';
import type { ReadOptions } from './read-options.js';
import { folderSettings } from './sources/hive.js';
import type { Program } from './sql/program.js';
import type { PartitionRows, PlacedPartition, ReadContext } from './types.js';
import { type CellRules, cellRules, quoteValue } from './values/cell-rules.js';

const MAX_REJECTED_TEXT = 2000;

export interface LoadedRows
  extends Pick<PartitionRows, 'rejected' | 'fileSalt'>, Pick<FileRows, 'programResult'> {
  /** Every row of the partition. */
  frame: Frame;
  /** Ascending, and counted within the partition. */
  rejectedRows: number[];
}

function rulesAt(partition: PlacedPartition, position: number, read: ReadOptions): CellRules {
  return cellRules(partition.names[position] ?? '', read, partition.formats[position]);
}

function checkDateOrder({ name, type, position, rules }: FileColumn, partition: PlacedPartition): void {
  const example = partition.formats[position]?.ambiguousDate;
  if (example === undefined || rules.order || (type !== 'date' && type !== 'timestamp')) return;
  throw new UserError(
    'ambiguous-date',
    `Day and month cannot be told apart in column "${name}" of ${partition.file.location}, as in ${quoteValue(example)}. Set read.dateFormat (or --date-format) to %d/%m/%Y or %m/%d/%Y, or make the column text in read.types.`,
  );
}

/** A column that the file does not hold has the position -1. */
function findInFile(specs: ColumnSpec[], partition: PlacedPartition, read: ReadOptions): FileColumn[] {
  const positions = new Map(partition.names.map((name, position) => [foldName(name ?? ''), position]));
  return specs.map(({ name, type }) => {
    const position = positions.get(foldName(name)) ?? -1;
    const settings = position < 0 ? folderSettings(findColumn(partition.folderValues, name), read) : read;
    return { name, type, position, rules: rulesAt(partition, position, settings) };
  });
}

/** Parses what a format's reader left as text, adds the columns that the file does not hold, and lists the faults. */
function finishRows(
  found: FileRows,
  sought: FileColumn[],
  partition: PlacedPartition,
  read: ReadOptions,
): LoadedRows {
  const { rows, file, folderValues } = partition;
  const faults = found.malformed;
  const held = found.columns.values();
  const columns = sought.map((column) => {
    const folder = findColumn(folderValues, column.name);
    const constant = folder && { values: null, codes: new Int32Array(rows), dictionary: [folder.text] };
    const raw = (column.position >= 0 ? held.next().value : constant) ?? EMPTY_COLUMN;
    return toColumn(raw, rows, column, (row, reason) => {
      if (!faults.has(row)) faults.set(row, reason);
    });
  });

  const rejectedRows = [...faults.keys()].sort((a, b) => a - b);
  const places = faults.size > 0 ? found.locate(rejectedRows.slice(0, MAX_REJECTED_LISTED)) : [];
  return {
    frame: { rows, columns },
    rejectedRows,
    rejected: places.map(({ line, text }, index) => ({
      source: file.location,
      line,
      reason: faults.get(rejectedRows[index]) ?? '',
      text: text.slice(0, MAX_REJECTED_TEXT),
    })),
    fileSalt: saltOf(found.firstValues, (position) => rulesAt(partition, position, read)),
    programResult: found.programResult,
  };
}

/** Reads raw columns of a partition. A format that can run the program as it reads does so. */
export async function loadRows(
  partition: PlacedPartition,
  { inputs, program }: { inputs: ColumnSpec[]; program?: Program },
  read: ReadOptions,
  context: ReadContext,
): Promise<LoadedRows> {
  const { file, piece } = partition;
  const sought = findInFile(inputs, partition, read);
  const wanted = sought.filter(({ position }) => position >= 0);
  for (const column of wanted) checkDateOrder(column, partition);

  const finish = (found: FileRows): LoadedRows => finishRows(found, sought, partition, read);
  if (piece.format === 'text')
    return withText(file, piece, context, (text) => finish(readText(text, partition, piece, wanted, read)));
  const { readParquet } = await import('./parquet/read-parquet.js');
  return finish(await readParquet({ ...partition, piece }, { wanted, program }, read, context));
}

/** The lines on which some rows of a partition, which ascend, are. For Parquet, their numbers in the file. */
export async function linesOfRows(
  rows: number[],
  partition: PlacedPartition,
  context: ReadContext,
): Promise<number[]> {
  const { file, piece, firstRow } = partition;
  if (piece.format === 'parquet') return rows.map((row) => firstRow + row + 1);
  const places = await withText(file, piece, context, (text) => locateRecords(text, partition, piece, rows));
  return places.map(({ line }) => line);
}

/** Names a row of a partition in an error. */
export async function describeRow(
  row: number,
  partition: PlacedPartition,
  context: ReadContext,
): Promise<string> {
  const [line] = await linesOfRows([row], partition, context);
  return `${partition.piece.format === 'parquet' ? 'row' : 'line'} ${line} of ${partition.file.location}`;
}
