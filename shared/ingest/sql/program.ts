import { doubleQuoted } from '../../quoting.js';
import { takeRows } from '../../table/select-rows.js';
import { type Column, type ColumnSpec, findColumn, type Frame } from '../../table/frame.js';
import { foldName, requireColumn } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import type { RowQuery } from '../types.js';
import { bindQuery, type BoundColumn, type BoundExpression } from './check-query.js';
import { SQL_TYPES, toVector } from './column-types.js';
import { enclose } from './expression.js';

/** The part of a query that its result depends on. */
export interface Program {
  query: RowQuery;
  /** The raw columns to read. */
  inputs: ColumnSpec[];
  /** Those of them that the SQL reads. */
  sqlInputs: ColumnSpec[];
  steps: Required<BoundColumn>[];
  where?: BoundExpression;
  flag?: BoundExpression;
  outputs: BoundColumn[];
  /** Every raw column of the table. */
  columns: ColumnSpec[];
}

export interface ProgramResult {
  frame: Frame;
  /** The rows of the input that passed the filter. Null when all did. */
  kept: Uint32Array | null;
  flags: Uint8Array | null;
}

/** A column of a SELECT for `selectFrame`. */
export interface Selection extends ColumnSpec {
  sql: string;
}

export async function compileProgram(
  columns: ColumnSpec[],
  query: RowQuery,
  read: ReadOptions,
): Promise<Program> {
  const { columns: visible, derived, where, flag } = await bindQuery(columns, query, read);
  const outputs = [...new Set(query.columns.map((name) => requireColumn(visible, name)))];
  const isRaw = (column: BoundColumn): boolean => column.expression === undefined;
  const needed = new Set([
    ...outputs.filter((column) => !isRaw(column)),
    ...(where?.reads ?? []),
    ...(flag?.reads ?? []),
  ]);
  for (const column of needed) column.expression?.reads.forEach((input) => needed.add(input));
  const sqlInputs = [...needed].filter(isRaw);
  const inputs = [...new Set([...outputs.filter(isRaw), ...sqlInputs])];
  const steps = derived.filter((step) => needed.has(step));
  return { query, columns, inputs, sqlInputs, steps, where, flag, outputs };
}

export function needsDatabase({ steps, where, flag }: Program): boolean {
  return steps.length > 0 || where !== undefined || flag !== undefined;
}

/**
 * Adds the derived columns to a subquery that has the program's `sqlInputs`. Each has one of the table's types, and
 * is NULL where it would be infinite or NaN.
 */
export function withDerived(source: string, { sqlInputs, steps }: Program): string {
  const names = new Set(sqlInputs.map(({ name }) => foldName(name)));
  return steps.reduce((from, { name, type, expression }) => {
    const cast = `CAST(${enclose(expression.sql)} AS ${SQL_TYPES[type]})`;
    const column = `${type === 'number' ? finiteOrNull(cast) : cast} AS ${doubleQuoted(name)}`;
    const isNew = !names.has(foldName(name));
    names.add(foldName(name));
    return `(SELECT ${isNew ? `*, ${column}` : `* REPLACE (${column})`} FROM ${from})`;
  }, source);
}

export function finiteOrNull(sql: string): string {
  return `CASE WHEN isfinite(${sql}) THEN ${sql} END`;
}

export function truthOf(condition: BoundExpression): Selection {
  return {
    name: condition.key,
    type: 'boolean',
    sql: toVector(`${enclose(condition.sql)} IS TRUE`, 'boolean'),
  };
}

/** What a SELECT from `withDerived` must give `assembleResult`: the derived outputs, and then any flag. */
export function computedSelections({ outputs, flag }: Program): Selection[] {
  const derived = outputs
    .filter(({ expression }) => expression)
    .map(({ name, type }) => ({ name, type, sql: toVector(doubleQuoted(name), type) }));
  return flag ? [...derived, truthOf(flag)] : derived;
}

/** @param computed The columns of `computedSelections`, for the kept rows. */
export function assembleResult(
  program: Program,
  input: Frame,
  computed: Column[],
  kept: Uint32Array,
): ProgramResult {
  const isFiltered = kept.length < input.rows;
  const raw = {
    rows: input.rows,
    columns: program.outputs.flatMap(({ name, expression }) =>
      expression ? [] : (findColumn(input.columns, name) ?? []),
    ),
  };
  const { columns: rawColumns } = isFiltered ? takeRows(raw, kept) : raw;
  const columns = program.outputs.map(({ name, expression }) =>
    requireColumn(expression ? computed : rawColumns, name),
  );
  const flag = program.flag && computed.at(-1);
  return {
    frame: { rows: kept.length, columns },
    kept: isFiltered ? kept : null,
    flags: flag && flag.type !== 'text' ? new Uint8Array(flag.values) : null,
  };
}
