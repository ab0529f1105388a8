import duckdb, { type Connection } from '@duckdb/node-bindings';
import { UserError } from '../../errors.js';
import { type Column, type ColumnSpec, findColumn, type Frame, type NumberColumn } from '../frame.js';
import { foldName, unknownColumn } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { takeColumn } from '../take-rows.js';
import type { RowQuery } from '../types.js';
import { bindQuery, type BoundColumn, type BoundExpression } from './check-query.js';
import { fromVector, SQL_TYPES, toVector } from './column-types.js';
import { quoteName, sqlProblem, withConnection } from './database.js';
import { enclose } from './expression.js';
import { selectFrame } from './read-vectors.js';
import { appendFrame, vectorColumns } from './write-vectors.js';

/** The part of a query that its result depends on. */
export interface Program {
  /** The raw columns to read. */
  inputs: ColumnSpec[];
  /** Those of them that go into DuckDB. */
  sqlInputs: ColumnSpec[];
  steps: Required<BoundColumn>[];
  where?: BoundExpression;
  flag?: BoundExpression;
  outputs: BoundColumn[];
}

export interface ProgramResult {
  frame: Frame;
  /** The rows of the input that passed the filter. Null when all did. */
  kept: Float64Array | null;
  flags: Uint8Array | null;
}

/** No column can have this name, since names are trimmed. */
const ROW = '" row"';

export async function compileProgram(
  columns: ColumnSpec[],
  query: RowQuery,
  read: ReadOptions,
): Promise<Program> {
  const { columns: visible, derived, where, flag } = await bindQuery(columns, query, read);
  const outputs = [
    ...new Set(
      query.columns.map((name) => {
        const column = findColumn(visible, name);
        if (!column) throw unknownColumn('The data has', name, visible);
        return column;
      }),
    ),
  ];
  const needed = new Set([
    ...outputs.filter((column) => column.expression),
    ...(where?.reads ?? []),
    ...(flag?.reads ?? []),
  ]);
  for (const column of needed) column.expression?.reads.forEach((input) => needed.add(input));
  const isRaw = (column: BoundColumn): boolean => column.expression === undefined;
  const sqlInputs = [...needed].filter(isRaw);
  const inputs = [...new Set([...outputs.filter(isRaw), ...sqlInputs])];
  return { inputs, sqlInputs, steps: derived.filter((step) => needed.has(step)), where, flag, outputs };
}

/** Every derived column has one of the table's types, and is NULL where it would be infinite or NaN. */
function withSteps(source: string, sourceNames: string[], steps: Program['steps']): string {
  const names = new Set(sourceNames.map(foldName));
  return steps.reduce((from, { name, type, expression }) => {
    const cast = `CAST(${enclose(expression.sql)} AS ${SQL_TYPES[type]})`;
    const value = type === 'number' ? `CASE WHEN isfinite(${cast}) THEN ${cast} END` : cast;
    const isNew = !names.has(foldName(name));
    names.add(foldName(name));
    const column = `${value} AS ${quoteName(name)}`;
    return `(SELECT ${isNew ? `*, ${column}` : `* REPLACE (${column})`} FROM ${from})`;
  }, source);
}

/** Selects the number of each kept row, its flag, and the derived outputs. */
function selectOf(
  { steps, where, flag, outputs }: Program,
  inputs: Column[],
  rowRange?: [number, number],
): string {
  const typed = inputs.map((column, index) => {
    // A model trained on whole numbers may be sent 2.5, which must not be rounded.
    const isWidened =
      column.type === 'integer' && column.values.some((value) => value % 1 > 0 || value % 1 < 0);
    return `${fromVector(`c${index + 1}`, isWidened ? 'number' : column.type)} AS ${quoteName(column.name)}`;
  });
  const range = rowRange ? ` WHERE c0 >= ${rowRange[0]} AND c0 < ${rowRange[1]}` : '';
  const source = `(SELECT ${[`c0 AS ${ROW}`, ...typed].join(', ')} FROM input${range})`;
  const selected = [
    ROW,
    toVector(flag ? `${enclose(flag.sql)} IS TRUE` : '0', 'boolean'),
    ...outputs.filter((column) => column.expression).map(({ name, type }) => toVector(quoteName(name), type)),
  ];
  const from = withSteps(
    source,
    inputs.map((column) => column.name),
    steps,
  );
  return `SELECT ${selected.join(', ')} FROM ${from}${where ? ` WHERE ${enclose(where.sql)}` : ''}`;
}

/** Finds the first row that fails, by bisection, and then the first expression that fails on it. */
async function explainFailure(
  connection: Connection,
  program: Program,
  input: Frame,
  describeRow: (row: number) => string,
  cause: unknown,
): Promise<UserError> {
  const failureOf = (part: Program, range: [number, number]): Promise<unknown> =>
    duckdb.query(connection, selectOf(part, input.columns, range)).then(
      () => null,
      (error: unknown) => error,
    );
  let [first, end] = [0, input.rows];
  while (end - first > 1) {
    const middle = Math.floor((first + end) / 2);
    if (await failureOf(program, [first, middle])) end = middle;
    else first = middle;
  }
  const bare = { ...program, where: undefined, flag: undefined, outputs: [] };
  const suspects = [
    ...program.steps.map((step, index) => ({
      key: step.expression.key,
      part: { ...bare, steps: program.steps.slice(0, index + 1), outputs: [step] },
    })),
    { key: program.where?.key, part: { ...bare, where: program.where } },
    { key: program.flag?.key, part: { ...bare, flag: program.flag } },
  ];
  for (const { key, part } of suspects) {
    const error = await failureOf(part, [first, end]);
    if (!error) continue;
    return new UserError(
      'sql-failed',
      `${key} fails on ${describeRow(first)}: ${sqlProblem(error)}. Guard it with CASE, or wrap it in TRY(...) to get a missing value.`,
    );
  }
  return new UserError(
    'sql-failed',
    `The recipe's SQL fails: ${sqlProblem(cause)}. Simplify the expressions.`,
  );
}

/** @param describeRow Names a row of the frame in errors. */
export async function runProgram(
  program: Program,
  frame: Frame,
  read: ReadOptions,
  describeRow: (row: number) => string,
): Promise<ProgramResult> {
  const columnOf = (spec: ColumnSpec): Column => findColumn(frame.columns, spec.name) as Column;
  if (program.steps.length === 0 && !program.where && !program.flag) {
    return { frame: { rows: frame.rows, columns: program.outputs.map(columnOf) }, kept: null, flags: null };
  }
  const input = { rows: frame.rows, columns: program.sqlInputs.map(columnOf) };
  const numbers: Column = {
    name: ROW,
    type: 'number',
    values: new Float64Array(frame.rows).map((_, row) => row),
  };
  const derived = program.outputs.filter((column) => column.expression);

  const result = await withConnection(read.timeZone, async (connection) => {
    const numbered = { rows: frame.rows, columns: [numbers, ...input.columns] };
    await duckdb.query(connection, `CREATE TEMP TABLE input (${vectorColumns(numbered.columns)})`);
    appendFrame(connection, 'input', numbered);
    return selectFrame(connection, selectOf(program, input.columns), [numbers, numbers, ...derived]).catch(
      async (error) => {
        throw await explainFailure(connection, program, input, describeRow, error);
      },
    );
  });

  const [rowColumn, flagColumn] = result.columns as NumberColumn[];
  const kept = result.rows < frame.rows ? rowColumn.values : null;
  const columns = program.outputs.map((output) => {
    if (output.expression) return result.columns[2 + derived.indexOf(output)];
    return kept ? takeColumn(columnOf(output), kept) : columnOf(output);
  });
  return {
    frame: { rows: result.rows, columns },
    kept,
    flags: program.flag ? new Uint8Array(flagColumn.values) : null,
  };
}
