import { closeSync, openSync, writeFileSync, writeSync } from 'node:fs';
import type { ByteRange } from '../../storage/store.js';
import { type Column, type ColumnSpec, type ColumnType, type Frame, spellValue } from '../frame.js';
import type { FileColumn, FileRows, RawColumn } from '../raw-column.js';
import type { ReadOptions } from '../read-options.js';
import { readChunks, readRange } from '../sources/file-bytes.js';
import { toVector } from '../sql/column-types.js';
import { quoteText, sqlProblem, withConnection, withScratchFile } from '../sql/database.js';
import { selectFrame } from '../sql/read-vectors.js';
import type { ParquetPiece, PlacedPartition, ReadContext, SourceFile } from '../types.js';
import { damagedParquet, type Footer, readFooter } from './footer.js';
import { SMALL_PARQUET_BYTES } from './plan-parquet.js';

/** Closer ranges are fetched as one. */
const MAX_GAP_BYTES = 64 * 1024;
/** Old versions of parquet-mr left the dictionary page's header out of a chunk's size. */
const CHUNK_SLACK_BYTES = 100;

/** The byte ranges that hold some columns of some rows. */
function rangesOf(
  { columns, groupRows }: Footer,
  positions: number[],
  [firstRow, endRow]: [number, number],
): ByteRange[] {
  let groupEnd = 0;
  const chunks = groupRows.flatMap((rows, group) => {
    groupEnd += rows;
    const isNeeded = groupEnd > firstRow && groupEnd - rows < endRow;
    return isNeeded ? positions.map((position) => columns[position].chunks[group]) : [];
  });
  const spans = chunks.map((chunk) => {
    const offsets = [chunk.data_page_offset, chunk.dictionary_page_offset]
      .map(Number)
      .filter((offset) => offset > 0);
    return { offset: Math.min(...offsets), length: Number(chunk.total_compressed_size) + CHUNK_SLACK_BYTES };
  });
  const ranges = [{ offset: 0, length: 4 }];
  for (const span of spans.sort((a, b) => a.offset - b.offset)) {
    const last = ranges[ranges.length - 1];
    if (span.offset > last.offset + last.length + MAX_GAP_BYTES) ranges.push(span);
    else last.length = Math.max(last.length, span.offset + span.length - last.offset);
  }
  return ranges;
}

/**
 * DuckDB may read only its scratch folder, so the bytes that it needs are put there, at their own offsets in a sparse
 * file. That makes local files and blobs alike, and fetches nothing but the wanted columns and row groups.
 */
async function copyForReading(
  target: string,
  file: SourceFile,
  piece: ParquetPiece,
  positions: number[],
  context: ReadContext,
): Promise<void> {
  if (file.size <= SMALL_PARQUET_BYTES)
    return writeFileSync(target, await readRange(file, { offset: 0, length: file.size }, context));
  const footer = await readFooter(file, context, piece.footerBytes);
  const descriptor = openSync(target, 'w');
  const writeAt = (bytes: Buffer, offset: number): number => {
    for (let done = 0; done < bytes.length;)
      done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
    return offset + bytes.length;
  };
  try {
    writeAt(footer.bytes, file.size - footer.bytes.length);
    for (const range of rangesOf(footer, positions, piece.rowRange)) {
      let { offset } = range;
      for await (const bytes of readChunks(file, context, range)) offset = writeAt(bytes, offset);
    }
  } finally {
    closeSync(descriptor);
  }
}

function selectionOf(position: number, piece: ParquetPiece): { sql: string; spec: ColumnSpec } {
  const stored = piece.types[position] ?? 'text';
  const column = `#${position + 1}`;
  if (stored !== 'binary') return { sql: toVector(column, stored), spec: { name: column, type: stored } };
  return {
    sql: `coalesce(TRY(decode(${column})), CAST(${column} AS VARCHAR))`,
    spec: { name: column, type: 'text' },
  };
}

/** Columns of a piece by position, in the types that the file gives them. */
async function readStored(
  file: SourceFile,
  piece: ParquetPiece,
  positions: number[],
  read: ReadOptions,
  context: ReadContext,
): Promise<Frame> {
  const [firstRow, endRow] = piece.rowRange;
  const rows = endRow - firstRow;
  if (positions.length === 0) return { rows, columns: [] };
  const selections = positions.map((position) => selectionOf(position, piece));
  const filter =
    piece.isWholeFile && rows > 1
      ? ''
      : `WHERE file_row_number >= ${firstRow} AND file_row_number < ${endRow}`;

  const frame = await withScratchFile(async (copy) => {
    await copyForReading(copy, file, piece, positions, context);
    const select = `SELECT ${selections.map(({ sql }) => sql).join(', ')} FROM read_parquet(${quoteText(copy)}, hive_partitioning = false) ${filter}`;
    return withConnection(read.timeZone, (connection) =>
      selectFrame(
        connection,
        select,
        selections.map(({ spec }) => spec),
      ).catch((error) => {
        throw damagedParquet(file, sqlProblem(error).replaceAll(copy, file.location));
      }),
    );
  });
  if (frame.rows < rows)
    throw damagedParquet(file, `it holds ${frame.rows} rows where its footer says ${rows}`);
  return frame;
}

const readablePositions = (piece: ParquetPiece): number[] =>
  piece.types.flatMap((type, position) => (type === null ? [] : [position]));

function spellCell(column: Column | undefined, row: number): string {
  if (!column) return '';
  if (column.type === 'text') return column.dictionary[column.codes[row]] ?? '';
  return Number.isFinite(column.values[row]) ? spellValue(column.type, column.values[row]) : '';
}

export async function readFirstValues(
  file: SourceFile,
  piece: ParquetPiece,
  read: ReadOptions,
  context: ReadContext,
): Promise<string[]> {
  if (piece.rowRange[1] === 0) return [];
  const positions = readablePositions(piece);
  const first: ParquetPiece = { ...piece, rowRange: [0, 1] };
  const { columns } = await readStored(file, first, positions, read, context);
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
  partition: PlacedPartition,
  piece: ParquetPiece,
  wanted: FileColumn[],
  read: ReadOptions,
  context: ReadContext,
): Promise<FileRows> {
  const positions = partition.firstValues ? wanted.map(({ position }) => position) : readablePositions(piece);
  const { columns } = await readStored(partition.file, piece, positions, read, context);
  const byPosition = new Map(positions.map((position, index) => [position, columns[index]]));
  return {
    firstValues:
      partition.firstValues ?? piece.types.map((_, position) => spellCell(byPosition.get(position), 0)),
    columns: wanted.map(({ position, type }) => toRaw(byPosition.get(position) as Column, type)),
    malformed: new Map(),
    locate: (rows) => rows.map((row) => ({ line: partition.firstRow + row + 1, text: '' })),
  };
}
