import { UserError } from '../errors.js';
import { rowsWhere, takeCells, takeRows } from '../features/select-rows.js';
import { loadText, readText } from './csv/read-text.js';
import { saltOf } from './file-salt.js';
import { type ColumnSpec, findColumn, type Frame } from './frame.js';
import { MAX_REJECTED_LISTED } from './limits.js';
import { foldName, requireColumn } from './names.js';
import { EMPTY_COLUMN, type FileColumn, type FileRows, toColumn } from './raw-column.js';
import type { ReadOptions } from './read-options.js';
import type { Program, ProgramResult } from './sql/program.js';
import type { PartitionRows, PlacedPartition, ReadContext, RejectedRow, RowQuery, Table } from './types.js';
import { type CellRules, cellRules, quoteValue } from './values/cell-rules.js';

const MAX_REJECTED_TEXT = 2000;

/** Every row of a partition, and for the rejected ones the reason. */
interface LoadedRows extends Pick<FileRows, 'firstValues' | 'locate' | 'programResult'> {
  frame: Frame;
  faults: Map<number, string>;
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

async function loadRows(
  partition: PlacedPartition,
  { inputs, program }: { inputs: ColumnSpec[]; program?: Program },
  read: ReadOptions,
  context: ReadContext,
): Promise<LoadedRows> {
  const positions = new Map(
    partition.names.flatMap((name, position) => (name === null ? [] : [[foldName(name), position]])),
  );
  const sought = inputs.map((spec): FileColumn => {
    const position = positions.get(foldName(spec.name)) ?? -1;
    return { ...spec, position, rules: rulesAt(partition, position, read) };
  });
  const wanted = sought.filter(({ position }) => position >= 0);
  for (const column of wanted) checkDateOrder(column, partition);

  const { file, piece, rows } = partition;
  const {
    columns: raw,
    malformed: faults,
    ...rest
  } = piece.format === 'text'
    ? readText(await loadText(file, piece, context), partition, piece, wanted, read)
    : await (
        await import('./parquet/read-parquet.js')
      ).readParquet({ ...partition, piece }, { wanted, program }, read, context);
  const rawOf = new Map(wanted.map((column, index) => [column, raw[index]]));
  const columns = sought.map((column) => {
    const folder = findColumn(partition.folderValues, column.name);
    const constant = folder && { values: null, codes: new Int32Array(rows), dictionary: [folder.text] };
    return toColumn(rawOf.get(column) ?? constant ?? EMPTY_COLUMN, rows, column, (row, reason) => {
      if (!faults.has(row)) faults.set(row, reason);
    });
  });
  return { frame: { rows, columns }, faults, ...rest };
}

/** Runs the program, if there is one, on the rows that are readable. `kept` counts within the partition. */
async function selectRows(
  loaded: LoadedRows,
  readable: Uint32Array,
  program: Program | undefined,
  { file, piece }: PlacedPartition,
  read: ReadOptions,
): Promise<ProgramResult & { kept: Uint32Array }> {
  const isWhole = readable.length === loaded.frame.rows;
  const frame = isWhole ? loaded.frame : takeRows(loaded.frame, readable);
  if (!program) return { frame, kept: readable, flags: null };
  const describeRow = (row: number): string =>
    `${piece.format === 'text' ? 'line' : 'row'} ${loaded.locate([readable[row]])[0].line} of ${file.location}`;
  const result =
    isWhole && loaded.programResult
      ? loaded.programResult(frame)
      : await (await import('./sql/evaluate.js')).runProgram(program, frame, read, describeRow);
  return { ...result, kept: result.kept ? takeCells(readable, result.kept) : readable };
}

function listRejected(loaded: LoadedRows, rows: number[], source: string): RejectedRow[] {
  if (rows.length === 0) return [];
  return loaded.locate(rows.slice(0, MAX_REJECTED_LISTED)).map(({ line, text }, index) => ({
    source,
    line,
    reason: loaded.faults.get(rows[index]) ?? '',
    text: text.slice(0, MAX_REJECTED_TEXT),
  }));
}

function numbersInFile(rows: ArrayLike<number>, { firstRow }: PlacedPartition): Float64Array {
  const numbers = new Float64Array(rows.length);
  for (let index = 0; index < rows.length; index++) numbers[index] = firstRow + rows[index];
  return numbers;
}

/**
 * Reads the rows of one partition, under the table's types. A row is rejected when it has the wrong number of fields,
 * or when a cell that the query reads is not of its column's type. A column that the file lacks is all missing.
 */
export async function readPartition(
  partition: PlacedPartition,
  table: Pick<Table, 'columns' | 'read'>,
  query: RowQuery,
  context: ReadContext,
): Promise<PartitionRows> {
  const { read } = table;
  const hasSql = query.derive.length > 0 || query.where !== undefined || query.flag !== undefined;
  const program = hasSql
    ? await (await import('./sql/program.js')).compileProgram(table.columns, query, read)
    : undefined;
  const inputs = program?.inputs ?? [
    ...new Set(query.columns.map((name) => requireColumn(table.columns, name))),
  ];
  const loaded = await loadRows(partition, { inputs, program }, read, context);

  const { faults, firstValues } = loaded;
  const keepsAll = query.keepRejected === true || faults.size === 0;
  const readable = rowsWhere(partition.rows, (row) => keepsAll || !faults.has(row));
  const { frame, kept, flags } = await selectRows(loaded, readable, program, partition, read);
  const rejectedRows = [...faults.keys()].sort((a, b) => a - b);
  return {
    frame: { rows: frame.rows, columns: query.columns.map((name) => requireColumn(frame.columns, name)) },
    rowNumbers: numbersInFile(kept, partition),
    fileSalt: saltOf(firstValues, (position) => rulesAt(partition, position, read)),
    flags,
    counts: { read: partition.rows, rejected: faults.size, filtered: readable.length - kept.length },
    rejected: listRejected(loaded, rejectedRows, partition.file.location),
    rejectedRowNumbers: numbersInFile(rejectedRows, partition),
  };
}
