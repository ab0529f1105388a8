import { sum } from '../../arithmetic.js';
import { countWithin, deletedRuns } from '../delta/deletions.js';
import { mapColumns } from '../delta/map-columns.js';
import type { DeltaColumn } from '../delta/types.js';
import { checkColumnCount } from '../limits.js';
import { nestedWarnings } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import type { Evidence, ParquetPiece, Partition, ReadContext, SourceFile, StoredType } from '../types.js';
import { cleanText } from '../values/cell-rules.js';
import { addCount, kindsOf, storedEvidence } from '../values/evidence.js';
import { type ParquetColumn, readFooter, SMALL_PARQUET_BYTES } from './footer.js';

const MAX_PARTITION_ROWS = 2 ** 20;
const MAX_PARTITION_CELLS = 2 ** 25;
const BYTES_PER_CELL = 8;

/** A column that holds only nulls says nothing about its type: writers pick one at random. */
function evidenceOf(column: ParquetColumn): Evidence {
  const { type, chunks, element, isInstant } = column;
  if (type === null) return { counts: {}, examples: {} };
  const values = chunks.reduce(
    (sum, chunk) => sum + Number(chunk.num_values) - Number(chunk.statistics?.null_count ?? 0),
    0,
  );
  const evidence = storedEvidence(type === 'binary' ? 'text' : type, values);
  // Text is not scanned, but its least and greatest values tell whether it has percent signs or offsets.
  const { min_value: least, max_value: greatest } = chunks.at(0)?.statistics ?? {};
  const kinds = [least, greatest].flatMap((bound) =>
    typeof bound === 'string' ? kindsOf(cleanText(bound)) : [],
  );
  for (const kind of ['percent', 'zoned'] as const) if (kinds.includes(kind)) addCount(evidence, kind, 1);
  if (element.type === 'FLOAT') addCount(evidence, 'float32', values);
  if (type === 'timestamp' && (isInstant || isMarkedUtc(column))) addCount(evidence, 'zoned', values);
  else if (type === 'timestamp' && !element.logical_type) addCount(evidence, 'zoneUnknown', values);
  return evidence;
}

function isMarkedUtc({ element: { logical_type: logical } }: ParquetColumn): boolean {
  return logical?.type === 'TIMESTAMP' && logical.isAdjustedToUTC;
}

function storedTypeOf({ type, element }: ParquetColumn): StoredType | null {
  if (type === null || !element.type) return null;
  const { type_length, converted_type, scale, precision, logical_type } = element;
  return { type: element.type, type_length, converted_type, scale, precision, logical_type };
}

/** Joins small row groups up to a partition's size, and slices those that are too large to hold in memory. */
function cutRows(groupRows: number[], width: number, partitionBytes: number): [number, number][] {
  const most = Math.min(MAX_PARTITION_ROWS, MAX_PARTITION_CELLS / width);
  const target = Math.min(most, partitionBytes / BYTES_PER_CELL / width);
  const ends: number[] = [];
  let [start, position] = [0, 0];
  for (const rows of groupRows) {
    if (position > start && position + rows - start > target) ends.push((start = position));
    const slices = Math.ceil(rows / most);
    for (let slice = 1; slice < slices; slice++)
      ends.push((start = position + Math.round((rows * slice) / slices)));
    position += rows;
  }
  if (position > start || ends.length === 0) ends.push(position);
  return ends.map((end, index) => [ends[index - 1] ?? 0, end]);
}

/** @param schema Of the Delta table that the file belongs to. */
export async function planParquet(
  file: SourceFile,
  read: ReadOptions,
  context: ReadContext,
  schema?: DeltaColumn[],
): Promise<Partition[]> {
  const footer = await readFooter(file, context);
  const { groupRows } = footer;
  const { columns, absent } = schema
    ? mapColumns(footer.columns, schema, file)
    : { ...footer, absent: undefined };
  checkColumnCount(columns.length, file.location);
  const names = columns.map(({ name, type }) => (type === null ? null : name));
  const totalRows = sum(groupRows);
  // Rows are picked by DuckDB's file_row_number, which a real column of that name hides.
  const canBeCut = !footer.columns.some(({ name }) => name.toLowerCase() === 'file_row_number');
  const ranges: [number, number][] = canBeCut
    ? cutRows(groupRows, columns.length, context.partitionBytes)
    : [[0, totalRows]];
  const deleted = await deletedRuns(file, context, totalRows);
  const inUtc = columns.flatMap((column, position) =>
    column.type === 'timestamp' && column.isInstant && !isMarkedUtc(column) ? [position] : [],
  );
  const pieces = ranges.map((rowRange): ParquetPiece => ({
    format: 'parquet',
    rowRange,
    isWholeFile: ranges.length === 1,
    footerBytes: footer.bytes.length,
    types: columns.map(({ type }) => type),
    storedTypes: read.remembered && columns.map(storedTypeOf),
    inUtc: inUtc.length > 0 ? inUtc : undefined,
    deletedRows: countWithin(deleted, rowRange) || undefined,
  }));

  const isSmall = ranges.length === 1 && file.size <= SMALL_PARQUET_BYTES;
  const firstValues = isSmall
    ? undefined
    : await (await import('./read-parquet.js')).readFirstValues(file, pieces[0], read, context);
  const nested = (schema ?? columns).filter(({ type }) => type === null).map(({ name }) => name);
  return pieces.map((piece, index) => ({
    file,
    piece,
    names,
    firstValues,
    absent: index === 0 ? absent : undefined,
    // The footer speaks for the whole file, so the first partition carries all the evidence.
    scan: {
      rows: piece.rowRange[1] - piece.rowRange[0] - (piece.deletedRows ?? 0),
      lines: 0,
      columns: index === 0 ? columns.map(evidenceOf) : [],
    },
    warnings: index === 0 ? nestedWarnings(nested) : undefined,
  }));
}
