import type { Connection } from '@duckdb/node-bindings';
import { UserError } from '../errors.js';
import { findColumn, type Column, type ColumnSpec, type Frame } from '../table/frame.js';
import { checkRejected } from '../ingest/rejected.js';
import { describeSelect, toVector } from '../ingest/sql/column-types.js';
import { quoteText } from '../ingest/sql/database.js';
import {
  APP_SCRATCH_MEGABYTES,
  createTable,
  insertFrame,
  withDeadline,
  withQueryDatabase,
  type DatabaseLimits,
} from '../ingest/sql/query-database.js';
import { selectFrame } from '../ingest/sql/read-vectors.js';
import {
  columnsNamedBy,
  parseStatement,
  statementError,
  tablesNamedBy,
} from '../ingest/sql/select-statement.js';
import type { ReadContext, Table } from '../ingest/types.js';
import { type Accounting, type Cleaning, cleanedColumns, readCleaned } from './read-table.js';

/** A table that a query can read beside `data`. */
export interface OtherTable {
  name: string;
  columns: ColumnSpec[];
  read(columns: ColumnSpec[]): AsyncIterable<Frame>;
}

/** Cuts a result to so many rows: its first, or a repeatable uniform sample. */
export interface RowBound {
  rows: number;
  keep: 'first' | 'sample';
}

export interface QueryLimits extends DatabaseLimits {
  bound?: RowBound;
  /** Read only the columns that the query names. As in a run, a bad cell in another then rejects no row. */
  namedColumnsOnly?: boolean;
  /** A longer result is an error. */
  rows: number;
  /** For the query itself, once the table has been read. */
  seconds: number;
}

/** What a query may use inside the app, where it shares a small machine. */
const APP_LIMITS: QueryLimits = {
  rows: 100_000,
  seconds: 60,
  scratchMegabytes: APP_SCRATCH_MEGABYTES,
  namedColumnsOnly: true,
};

function losesDigits(column: Column): boolean {
  return (
    column.type === 'integer' && column.values.some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER)
  );
}

/** Lists, intervals and whole numbers too long for a double come back as text. */
async function selectAll(
  connection: Connection,
  sql: string,
  specs: ColumnSpec[],
  limits: QueryLimits,
): Promise<Frame> {
  const selected = specs.map(({ type }, index) => toVector(`#${index + 1}`, type));
  const rows = limits.bound?.rows ?? limits.rows + 1;
  const source = `query(${quoteText(sql)})`;
  // A sample is put back in the query's own order. Its number comes last, so the columns keep their positions.
  const order = '"fanfold row"';
  const kept =
    limits.bound?.keep === 'sample'
      ? `(FROM (SELECT *, row_number() OVER () AS ${order} FROM ${source}) ORDER BY hash(${order}) LIMIT ${rows}) ORDER BY ${order}`
      : source + (Number.isFinite(rows) ? ` LIMIT ${rows}` : '');
  const frame = await selectFrame(connection, `SELECT ${selected.join(', ')} FROM ${kept}`, specs);
  if (!frame.columns.some(losesDigits)) return frame;
  const exact = frame.columns.map((column) => ({
    name: column.name,
    type: losesDigits(column) ? 'text' : column.type,
  }));
  return selectAll(connection, sql, exact, limits);
}

/** Runs one read-only SELECT on the cleaned table, which it knows as `data`. Also tells what became of the rows. */
export async function runQuery(
  table: Table,
  cleaning: Cleaning,
  sql: string,
  context: ReadContext,
  limits: QueryLimits,
  others: OtherTable[] = [],
): Promise<Accounting & { result: Frame }> {
  const columns = await cleanedColumns(table, cleaning);
  return withQueryDatabase(table.read.timeZone, limits, async (connection) => {
    const fail = (error: unknown): never => {
      throw statementError(error, [...columns, ...others.flatMap((other) => other.columns)]);
    };
    const nodes = await parseStatement(connection, sql);
    const loaded = columnsNamedBy(nodes, columns);
    await createTable(connection, 'data', loaded);
    const named = [...new Set(tablesNamedBy(nodes).read.flatMap((name) => findColumn(others, name) ?? []))];
    for (const other of named)
      await createTable(connection, other.name, columnsNamedBy(nodes, other.columns));
    // Binding first finds a mistake in the query before any row is read.
    const specs = (await describeSelect(connection, sql).catch(fail)).map(({ name, type, duckdbType }) => ({
      name,
      type: duckdbType === 'UBIGINT' ? 'integer' : (type ?? 'text'),
    }));
    const insert = (frame: Frame): Promise<void> =>
      insertFrame(connection, 'data', loaded, frame).catch(fail);
    const wanted = limits.namedColumnsOnly ? loaded : columns;
    const accounting = await readCleaned(table, cleaning, context, insert, wanted);
    checkRejected(accounting.counts, accounting.rejected, table.read);
    for (const other of named) {
      const specs = columnsNamedBy(nodes, other.columns);
      for await (const frame of other.read(specs))
        await insertFrame(connection, other.name, specs, frame).catch(fail);
    }

    const result = await withDeadline(connection, limits, () =>
      selectAll(connection, sql, specs, limits),
    ).catch(fail);
    if (result.rows <= limits.rows) return { ...accounting, result };
    throw new UserError(
      'too-many-rows',
      `The query gives more than ${limits.rows} rows, which is the limit. Group the rows, or add a LIMIT.`,
    );
  });
}

/** The result of `runQuery`, under the app's limits. */
export async function queryTable(
  table: Table,
  cleaning: Cleaning,
  sql: string,
  context: ReadContext,
  bound?: RowBound,
): Promise<Frame> {
  return (await runQuery(table, cleaning, sql, context, { ...APP_LIMITS, bound })).result;
}
