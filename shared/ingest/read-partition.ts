import { UserError } from '../errors.js';
import { loadText, readText } from './csv/read-text.js';
import { saltOf } from './file-salt.js';
import { type Column, type ColumnSpec, findColumn, type Frame } from './frame.js';
import { MAX_REJECTED_LISTED } from './limits.js';
import { foldName, unknownColumn } from './names.js';
import { EMPTY_COLUMN, type FileColumn, type FileRows, toColumn } from './raw-column.js';
import type { ReadOptions } from './read-options.js';
import { takeRows } from './take-rows.js';
import type { PartitionRows, PlacedPartition, ReadContext, RowQuery, Table } from './types.js';
import { type CellRules, cellRules, quoteValue } from './values/cell-rules.js';

const MAX_REJECTED_TEXT = 2000;

/** Every row of a partition, and for the rejected ones the reason. */
interface LoadedRows extends Pick<FileRows, 'firstValues' | 'locate'> {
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
    `Day and month cannot be told apart in column "${name}" of ${partition.file.location}, as in ${quoteValue(example)}. Set read.dateFormat (or --date-format) to %d/%m/%Y or %m/%d/%Y.`,
  );
}

async function readFileRows(
  partition: PlacedPartition,
  wanted: FileColumn[],
  read: ReadOptions,
  context: ReadContext,
): Promise<FileRows> {
  const { file, piece } = partition;
  if (piece.format === 'text')
    return readText(await loadText(file, piece, context), partition, piece, wanted, read);
  const { readParquet } = await import('./parquet/read-parquet.js');
  return readParquet(partition, piece, wanted, read, context);
}

async function loadRows(
  partition: PlacedPartition,
  specs: ColumnSpec[],
  read: ReadOptions,
  context: ReadContext,
): Promise<LoadedRows> {
  const positions = new Map(
    partition.names.flatMap((name, position) => (name === null ? [] : [[foldName(name), position]])),
  );
  const sought = specs.map((spec): FileColumn => {
    const position = positions.get(foldName(spec.name)) ?? -1;
    return { ...spec, position, rules: rulesAt(partition, position, read) };
  });
  const wanted = sought.filter(({ position }) => position >= 0);
  for (const column of wanted) checkDateOrder(column, partition);
  const { columns: raw, malformed: faults, ...rest } = await readFileRows(partition, wanted, read, context);

  const { rows } = partition;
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

function rowsExcept(count: number, excluded: Map<number, unknown>): Float64Array {
  const rows = new Float64Array(count - excluded.size);
  for (let row = 0, kept = 0; row < count; row++)
    if (excluded.size === 0 || !excluded.has(row)) rows[kept++] = row;
  return rows;
}

function requireColumn<T extends ColumnSpec | Column>(columns: T[], name: string): T {
  const column = findColumn(columns, name);
  if (!column) throw unknownColumn('The data has', name, columns);
  return column;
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
  const needsSql = query.derive.length > 0 || query.where !== undefined || query.flag !== undefined;
  const sql = needsSql ? await import('./sql/evaluate.js') : null;
  const program = await sql?.compileProgram(table.columns, query, read);
  const inputs = program?.inputs ?? [
    ...new Set(query.columns.map((name) => requireColumn(table.columns, name))),
  ];
  const loaded = await loadRows(partition, inputs, read, context);

  const rejectedRows = [...loaded.faults.keys()].sort((a, b) => a - b);
  const dropped = query.keepRejected ? new Map<number, string>() : loaded.faults;
  let rows = rowsExcept(partition.rows, dropped);
  let frame = dropped.size > 0 ? takeRows(loaded.frame, rows) : loaded.frame;
  let flags: Uint8Array | null = null;
  if (sql && program) {
    const readable = rows;
    const describeRow = (row: number): string =>
      `${partition.piece.format === 'text' ? 'line' : 'row'} ${loaded.locate([readable[row]])[0].line} of ${partition.file.location}`;
    const result = await sql.runProgram(program, frame, read, describeRow);
    ({ frame, flags } = result);
    if (result.kept) rows = result.kept.map((row) => readable[row]);
  }

  const listed = rejectedRows.slice(0, MAX_REJECTED_LISTED);
  const rejected = (listed.length > 0 ? loaded.locate(listed) : []).map(({ line, text }, index) => ({
    source: partition.file.location,
    line,
    reason: loaded.faults.get(listed[index]) ?? '',
    text: text.slice(0, MAX_REJECTED_TEXT),
  }));
  return {
    frame: { rows: frame.rows, columns: query.columns.map((name) => requireColumn(frame.columns, name)) },
    rowNumbers: partition.firstRow === 0 ? rows : rows.map((row) => row + partition.firstRow),
    fileSalt: saltOf(loaded.firstValues, (position) => rulesAt(partition, position, read)),
    flags,
    counts: {
      read: partition.rows,
      rejected: rejectedRows.length,
      filtered: partition.rows - dropped.size - frame.rows,
    },
    rejected,
    rejectedRowNumbers: Float64Array.from(rejectedRows, (row) => row + partition.firstRow),
  };
}
