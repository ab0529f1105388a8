import duckdb, { type Connection } from '@duckdb/node-bindings';
import { doubleQuoted } from '../../quoting.js';
import { UserError } from '../../errors.js';
import { rowsWhere } from '../../table/select-rows.js';
import type { Column, ColumnSpec, Frame, NumberColumn } from '../../table/frame.js';
import { requireColumn } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { fromVector } from './column-types.js';
import { sqlProblem, withConnection } from './database.js';
import { enclose } from './expression.js';
import {
  assembleResult,
  compileProgram,
  computedSelections,
  needsDatabase,
  type Program,
  type ProgramResult,
  withDerived,
} from './program.js';
import { selectFrame } from './read-vectors.js';
import { appendFrame, vectorColumns } from './write-vectors.js';

/** No column can have this name, since names are trimmed. */
const ROW: ColumnSpec = { name: '" row"', type: 'number' };

/** Selects the number and the computed columns of each kept row of the table `input`. */
function selectOf(program: Program, rowRange?: [number, number]): string {
  const typed = program.sqlInputs.map(
    ({ name, type }, index) => `${fromVector(`c${index + 1}`, type)} AS ${doubleQuoted(name)}`,
  );
  const range = rowRange ? ` WHERE c0 >= ${rowRange[0]} AND c0 < ${rowRange[1]}` : '';
  const source = `(SELECT ${[`c0 AS ${ROW.name}`, ...typed].join(', ')} FROM input${range})`;
  const selected = [ROW.name, ...computedSelections(program).map(({ sql }) => sql)];
  const filter = program.where ? ` WHERE ${enclose(program.where.sql)}` : '';
  return `SELECT ${selected.join(', ')} FROM ${withDerived(source, program)}${filter}`;
}

/** Finds the first row that fails, by bisection, and then the first expression that fails on it. */
async function findFailure(
  connection: Connection,
  program: Program,
  rows: number,
): Promise<{ key: string; row: number; error: unknown } | null> {
  const failureOf = (part: Program, range: [number, number]): Promise<unknown> =>
    duckdb.query(connection, selectOf(part, range)).then(
      () => null,
      (error: unknown) => error,
    );
  let [row, end] = [0, rows];
  while (end - row > 1) {
    const middle = Math.floor((row + end) / 2);
    if (await failureOf(program, [row, middle])) end = middle;
    else row = middle;
  }
  const { steps, where, flag } = program;
  const bare = { ...program, where: undefined, flag: undefined, outputs: [] };
  const suspects = [
    ...steps.map((step, index) => ({
      expression: step.expression,
      part: { ...bare, steps: steps.slice(0, index + 1), outputs: [step] },
    })),
    { expression: where, part: { ...bare, where } },
    { expression: flag, part: { ...bare, flag } },
  ];
  for (const { expression, part } of suspects) {
    const error = expression && (await failureOf(part, [row, end]));
    if (expression && error) return { key: expression.key, row, error };
  }
  return null;
}

function hasFraction(column: Column): boolean {
  if (column.type !== 'integer') return false;
  for (const value of column.values) if (Math.floor(value) < value) return true;
  return false;
}

/** A model trained on whole numbers may be sent 2.5, which must not be rounded. */
async function widenedFor(frame: Frame, program: Program, read: ReadOptions): Promise<Program> {
  const fractional = program.sqlInputs
    .filter(({ name }) => hasFraction(requireColumn(frame.columns, name)))
    .map(({ name }) => name);
  if (fractional.length === 0) return program;
  const columns = program.columns.map(({ name, type }) => ({
    name,
    type: fractional.includes(name) ? 'number' : type,
  }));
  return compileProgram(columns, program.query, read);
}

/**
 * Runs a program on a frame that has its inputs.
 * @param describeRow Names a row of the frame in errors.
 */
export async function runProgram(
  given: Program,
  frame: Frame,
  read: ReadOptions,
  describeRow: (row: number) => string | Promise<string>,
): Promise<ProgramResult> {
  const everyRow = rowsWhere(frame.rows, () => true);
  if (!needsDatabase(given)) return assembleResult(given, frame, [], everyRow);
  const program = await widenedFor(frame, given, read);
  const numbers: Column = { name: ROW.name, type: 'number', values: new Float64Array(everyRow) };
  const columns = [numbers, ...program.sqlInputs.map(({ name }) => requireColumn(frame.columns, name))];

  const result = await withConnection(read.timeZone, async (connection) => {
    await duckdb.query(connection, `CREATE TEMP TABLE input (${vectorColumns(columns)})`);
    appendFrame(connection, 'input', { rows: frame.rows, columns });
    try {
      return await selectFrame(connection, selectOf(program), [ROW, ...computedSelections(program)]);
    } catch (cause) {
      const failure = await findFailure(connection, program, frame.rows);
      const message = failure
        ? `${failure.key} fails on ${await describeRow(failure.row)}: ${sqlProblem(failure.error)}. Guard it with CASE, or wrap it in TRY(...) to get a missing value.`
        : `The recipe's SQL fails: ${sqlProblem(cause)}. Simplify the expressions.`;
      throw new UserError('sql-failed', message);
    }
  });
  const [keptRows, ...computed] = result.columns;
  return assembleResult(program, frame, computed, new Uint32Array((keptRows as NumberColumn).values));
}
