import { cellText, type Column, type ColumnType, spellValue } from '../../table/frame.js';
import { concatFrames, takeRows } from '../../table/select-rows.js';
import { remainingRows } from '../delta/deletions.js';
import type { FileColumn, FileRows, RawColumn } from '../raw-column.js';
import type { ReadOptions } from '../read-options.js';
import { withConnection } from '../sql/database.js';
import type { Program } from '../sql/program.js';
import { selectFrame } from '../sql/read-vectors.js';
import type { ParquetPiece, PlacedPartition, ReadContext, SourceFile } from '../types.js';
import { damagedParquet } from './footer.js';
import { unreadableParquet, withLocalCopy } from './local-copy.js';
import { storedColumn, storedRows } from './stored-sql.js';
import { readWithProgram } from './with-program.js';

/** Columns of a piece by position, in the types that the file gives them. */
async function readStored(
  copy: string,
  { file, piece }: { file: SourceFile; piece: ParquetPiece },
  positions: number[],
  read: ReadOptions,
): Promise<Column[]> {
  if (positions.length === 0) return [];
  const selections = positions.map((position) => storedColumn(position, piece));
  const select = `SELECT ${selections.map(({ sql }) => sql).join(', ')} FROM ${storedRows(copy, piece)}`;
  const frame = await withConnection(read.timeZone, (connection) =>
    selectFrame(connection, select, selections).catch((error) =>
      Promise.reject(unreadableParquet(file, copy, error)),
    ),
  );
  const rows = piece.rowRange[1] - piece.rowRange[0];
  if (frame.rows < rows)
    throw damagedParquet(file, `it holds ${frame.rows} rows where its footer says ${rows}`);
  return frame.columns;
}

const readablePositions = (piece: ParquetPiece): number[] =>
  piece.types.flatMap((type, position) => (type === null ? [] : [position]));

const spellCell = (column: Column | undefined, row: number): string =>
  (column && cellText(column, row)) ?? '';

export async function readFirstValues(
  file: SourceFile,
  piece: ParquetPiece,
  read: ReadOptions,
  context: ReadContext,
): Promise<string[]> {
  if (piece.rowRange[1] === 0) return [];
  const positions = readablePositions(piece);
  const first = { file, piece: { ...piece, rowRange: [0, 1] satisfies [number, number] } };
  const columns = await withLocalCopy(first, positions, context, (copy) =>
    readStored(copy, first, positions, read),
  );
  return piece.types.map((_, position) => spellCell(columns[positions.indexOf(position)], 0));
}

const FAMILIES: Record<ColumnType, string> = {
  integer: 'number',
  number: 'number',
  boolean: 'boolean',
  date: 'time',
  timestamp: 'time',
  text: 'text',
};

/** Values of another kind than the table's column are spelled out, to be read as a text file's cells are. */
function toRaw(column: Column, wanted: ColumnType): RawColumn {
  if (column.type === 'text') return { values: null, codes: column.codes, dictionary: column.dictionary };
  const isWidening = column.type !== 'timestamp' || wanted === 'timestamp';
  const fits =
    FAMILIES[column.type] === FAMILIES[wanted] ||
    (column.type === 'boolean' && FAMILIES[wanted] === 'number');
  if (fits && isWidening) return { values: column.values, codes: null, dictionary: [] };

  const entries = new Map<number, number>();
  const codes = Int32Array.from(column.values, (value) => {
    if (Number.isNaN(value)) return -1;
    if (!entries.has(value)) entries.set(value, entries.size);
    return entries.get(value) as number;
  });
  return {
    values: null,
    codes,
    dictionary: [...entries.keys()].map((value) => spellValue(column.type, value)),
  };
}

export async function readParquet(
  partition: PlacedPartition & { piece: ParquetPiece },
  { wanted, program }: { wanted: FileColumn[]; program?: Program },
  read: ReadOptions,
  context: ReadContext,
): Promise<FileRows> {
  const { piece, firstValues, firstRow } = partition;
  const positions = firstValues ? wanted.map(({ position }) => position) : readablePositions(piece);
  const remaining = await remainingRows(partition, context);
  const { columns, programResult } = await withLocalCopy(partition, positions, context, async (copy) => {
    const together =
      program && !remaining ? await readWithProgram(copy, piece, { positions, wanted, program }, read) : null;
    return (
      together ?? { columns: await readStored(copy, partition, positions, read), programResult: undefined }
    );
  });
  const byPosition = new Map(positions.map((position, index) => [position, columns[index]]));
  // Joining one frame drops from its dictionaries the text that only deleted rows had.
  const remainderOf = (column: Column): Column =>
    remaining
      ? concatFrames([takeRows({ rows: remaining.length, columns: [column] }, remaining)]).columns[0]
      : column;
  return {
    firstValues: firstValues ?? piece.types.map((_, position) => spellCell(byPosition.get(position), 0)),
    columns: wanted.map(({ position, type }) => toRaw(remainderOf(byPosition.get(position) as Column), type)),
    malformed: new Map(),
    locate: (rows) => rows.map((row) => ({ line: firstRow + row + 1, text: '' })),
    programResult,
  };
}
