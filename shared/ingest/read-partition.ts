import { rowsWhere, takeCells, takeRows } from '../table/select-rows.js';
import { describeRow, loadRows } from './load-rows.js';
import { requireColumn } from './names.js';
import type { ProgramResult } from './sql/program.js';
import { isJoined, readJoined } from './stored-columns.js';
import type { PartitionRows, PlacedPartition, ReadContext, RowQuery, Table } from './types.js';

function numbersInFile(rows: ArrayLike<number>, { firstRow }: PlacedPartition): Float64Array {
  const numbers = new Float64Array(rows.length);
  for (let index = 0; index < rows.length; index++) numbers[index] = firstRow + rows[index];
  return numbers;
}

/**
 * Reads the rows of one partition, under the table's types. A row is rejected when it has the wrong number of fields,
 * or when a cell that the query reads is not of its column's type. A column that the file lacks is all missing.
 * A joined column is read like any other.
 */
export async function readPartition(
  partition: PlacedPartition,
  { columns, read }: Pick<Table, 'columns' | 'read'>,
  query: RowQuery,
  context: ReadContext,
): Promise<PartitionRows> {
  const hasSql = query.derive.length > 0 || query.where !== undefined || query.flag !== undefined;
  const program = hasSql
    ? await (await import('./sql/program.js')).compileProgram(columns, query, read)
    : undefined;
  const inputs = program?.inputs ?? [...new Set(query.columns.map((name) => requireColumn(columns, name)))];
  const inFile = inputs.filter((column) => !isJoined(partition, column));
  const loaded = await loadRows(partition, { inputs: inFile, program }, read, context);
  loaded.frame.columns.push(...(await readJoined(partition, inputs, context)));

  const dropped = new Set(query.keepRejected ? [] : loaded.rejectedRows);
  const readable = rowsWhere(partition.rows, (row) => dropped.size === 0 || !dropped.has(row));
  const input = dropped.size === 0 ? loaded.frame : takeRows(loaded.frame, readable);
  let result: ProgramResult = { frame: input, kept: null, flags: null };
  if (loaded.programResult && dropped.size === 0) {
    result = loaded.programResult(input);
  } else if (program) {
    const { runProgram } = await import('./sql/evaluate.js');
    result = await runProgram(program, input, read, (row) => describeRow(readable[row], partition, context));
  }

  const { frame, kept, flags } = result;
  return {
    frame: { rows: frame.rows, columns: query.columns.map((name) => requireColumn(frame.columns, name)) },
    rowNumbers: numbersInFile(kept ? takeCells(readable, kept) : readable, partition),
    fileSalt: loaded.fileSalt,
    flags,
    counts: { read: partition.rows, rejected: loaded.rejectedRows.length, filtered: input.rows - frame.rows },
    rejected: loaded.rejected,
    rejectedRowNumbers: numbersInFile(loaded.rejectedRows, partition),
  };
}
