import { toVector } from '../sql/column-types.js';
import { quoteText } from '../sql/database.js';
import type { Selection } from '../sql/program.js';
import type { ParquetPiece } from '../types.js';

/** The FROM and WHERE clauses that give the rows of a piece. DuckDB skips the row groups outside them. */
export function storedRows(copy: string, { rowRange: [first, end], isWholeFile }: ParquetPiece): string {
  const from = `read_parquet(${quoteText(copy)}, hive_partitioning = false)`;
  return isWholeFile && end > 1
    ? from
    : `${from} WHERE file_row_number >= ${first} AND file_row_number < ${end}`;
}

/** A column as a vector of the type that the file gives it. Its name is no table's, since those are trimmed. */
export function storedColumn(position: number, piece: ParquetPiece): Selection {
  const stored = piece.types[position] ?? 'text';
  const [column, name] = [`#${position + 1}`, ` ${position}`];
  const value = piece.inUtc?.includes(position) ? `timezone('UTC', ${column})` : column;
  if (stored !== 'binary') return { name, type: stored, sql: toVector(value, stored) };
  return { name, type: 'text', sql: `coalesce(TRY(decode(${column})), CAST(${column} AS VARCHAR))` };
}
