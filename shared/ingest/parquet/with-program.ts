import { doubleQuoted } from '../../quoting.js';
import { rowsMarked, takeRows } from '../../table/select-rows.js';
import { type Column, findColumn, type Frame } from '../../table/frame.js';
import type { FileColumn, FileRows } from '../raw-column.js';
import type { ReadOptions } from '../read-options.js';
import { fromVector } from '../sql/column-types.js';
import { withConnection } from '../sql/database.js';
import {
  assembleResult,
  computedSelections,
  finiteOrNull,
  needsDatabase,
  type Program,
  type ProgramResult,
  truthOf,
  withDerived,
} from '../sql/program.js';
import { selectFrame } from '../sql/read-vectors.js';
import type { ParquetPiece } from '../types.js';
import { cleanText } from '../values/cell-rules.js';
import { storedColumn, storedRows } from './stored-sql.js';

/** SQL for an input of the program, where the file's values need no more than a cast. */
function inputSql({ name, type, position, rules }: FileColumn, piece: ParquetPiece): string | null {
  if (rules.conversion) return null;
  const stored = storedColumn(position, piece);
  if (stored.type !== type && !(stored.type === 'integer' && type === 'number')) return null;
  const value = stored.type === 'number' ? finiteOrNull(stored.sql) : fromVector(stored.sql, type);
  return `${type === 'integer' ? `CAST(#${position + 1} AS BIGINT)` : value} AS ${doubleQuoted(name)}`;
}

function isClean(column: Column): boolean {
  return column.type !== 'text' || column.dictionary.every((text) => text !== '' && text === cleanText(text));
}

function resultOf(
  program: Program,
  input: Frame,
  computed: Column[],
  passes: Column | undefined,
): ProgramResult {
  const kept = rowsMarked(
    passes && passes.type !== 'text' ? new Uint8Array(passes.values) : new Uint8Array(input.rows).fill(1),
  );
  const all = { rows: input.rows, columns: computed };
  return assembleResult(program, input, (kept.length < input.rows ? takeRows(all, kept) : all).columns, kept);
}

/**
 * Reads the stored columns and runs the program in one query, which spares the rows a trip out of DuckDB and back.
 * Null where that might not give what `runProgram` does: when its inputs need parsing or cleaning, or anything fails.
 */
export async function readWithProgram(
  copy: string,
  piece: ParquetPiece,
  { positions, wanted, program }: { positions: number[]; wanted: FileColumn[]; program: Program },
  read: ReadOptions,
): Promise<({ columns: Column[] } & Pick<FileRows, 'programResult'>) | null> {
  const inputs = program.sqlInputs.flatMap(({ name }) => findColumn(wanted, name) ?? []);
  const typed = inputs.flatMap((input) => inputSql(input, piece) ?? []);
  if (
    !needsDatabase(program) ||
    positions.length === 0 ||
    typed.length < program.sqlInputs.length ||
    read.nulls?.length
  )
    return null;

  const stored = positions.map((position) => storedColumn(position, piece));
  const named = stored.map(({ name, sql }) => `${sql} AS ${doubleQuoted(name)}`);
  const source = `(SELECT ${[...named, ...typed].join(', ')} FROM ${storedRows(copy, piece)})`;
  const selections = [
    ...stored.map((column) => ({ ...column, sql: doubleQuoted(column.name) })),
    ...computedSelections(program),
    ...(program.where ? [truthOf(program.where)] : []),
  ];
  const select = `SELECT ${selections.map(({ sql }) => sql).join(', ')} FROM ${withDerived(source, program)}`;
  const frame = await withConnection(read.timeZone, (connection) =>
    selectFrame(connection, select, selections),
  ).catch(() => null);
  if (frame?.rows !== piece.rowRange[1] - piece.rowRange[0]) return null;

  const [columns, computed] = [frame.columns.slice(0, stored.length), frame.columns.slice(stored.length)];
  const passes = program.where && computed.pop();
  const sawCleanText = inputs.every(({ position }) => isClean(columns[positions.indexOf(position)]));
  return {
    columns,
    programResult: sawCleanText ? (input) => resultOf(program, input, computed, passes) : undefined,
  };
}
