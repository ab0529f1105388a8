import duckdb, { type Connection } from '@duckdb/node-bindings';
import { rm } from 'node:fs/promises';
import { doubleQuoted } from '../quoting.js';
import { UserError } from '../errors.js';
import type { Column, ColumnSpec, Frame } from '../table/frame.js';
import { requireColumn } from '../ingest/names.js';
import { checkRejected } from '../ingest/rejected.js';
import { describeSelect, fromVector, SQL_TYPES, toVector } from '../ingest/sql/column-types.js';
import { openLockedDatabase, quoteText } from '../ingest/sql/database.js';
import { selectFrame } from '../ingest/sql/read-vectors.js';
import { newScratchPath } from '../ingest/sql/scratch.js';
import { appendFrame, vectorColumns } from '../ingest/sql/write-vectors.js';
import type { ReadContext, Table } from '../ingest/types.js';
import { type Accounting, type Cleaning, cleanedColumns, readCleaned } from './read-table.js';
import { columnsNamedBy, parseStatement, statementError } from './select-statement.js';

/** Cuts a result to so many rows: its first, or a repeatable uniform sample. */
export interface RowBound {
  rows: number;
  keep: 'first' | 'sample';
}

export interface QueryLimits {
  bound?: RowBound;
  /** Read only the columns that the query names. As in a run, a bad cell in another then rejects no row. */
  namedColumnsOnly?: boolean;
  /** A longer result is an error. */
  rows: number;
  /** For the query itself, once the table has been read. */
  seconds: number;
  /** What may spill to disk. */
  scratchMegabytes: number;
}

/** What a query may use inside the app, where it shares a small machine. */
const APP_LIMITS: QueryLimits = { rows: 100_000, seconds: 60, scratchMegabytes: 400, namedColumnsOnly: true };

async function withQueryDatabase<T>(
  timeZone: string,
  limits: QueryLimits,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const spillFolder = newScratchPath();
  const database = await openLockedDatabase(timeZone, {
    memory_limit: quoteText('1GB'),
    temp_directory: quoteText(spillFolder),
    ...(Number.isFinite(limits.scratchMegabytes) && {
      max_temp_directory_size: quoteText(`${limits.scratchMegabytes}MB`),
    }),
  });
  const connection = await duckdb.connect(database);
  try {
    return await work(connection);
  } finally {
    duckdb.disconnect_sync(connection);
    duckdb.close_sync(database);
    await rm(spillFolder, { recursive: true, force: true });
  }
}

async function insertFrame(connection: Connection, frame: Frame, specs: ColumnSpec[]): Promise<void> {
  const columns = specs.map(({ name }) => requireColumn(frame.columns, name));
  await duckdb.query(connection, `CREATE OR REPLACE TEMP TABLE " vectors" (${vectorColumns(columns)})`);
  appendFrame(connection, ' vectors', { rows: frame.rows, columns });
  const typed = columns.map(({ type }, index) => fromVector(`c${index}`, type));
  await duckdb.query(
    connection,
    `INSERT INTO data SELECT ${typed.join(', ')} FROM " vectors"; DROP TABLE " vectors"`,
  );
}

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
  const order = limits.bound?.keep === 'sample' ? ' ORDER BY hash(row_number() OVER ())' : '';
  const limit = Number.isFinite(rows) ? `${order} LIMIT ${rows}` : '';
  const frame = await selectFrame(
    connection,
    `SELECT ${selected.join(', ')} FROM query(${quoteText(sql)})${limit}`,
    specs,
  );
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
): Promise<Accounting & { result: Frame }> {
  const columns = await cleanedColumns(table, cleaning);
  return withQueryDatabase(table.read.timeZone ?? 'UTC', limits, async (connection) => {
    const fail = (error: unknown): never => {
      throw statementError(error, columns);
    };
    const loaded = columnsNamedBy(await parseStatement(connection, sql), columns);
    const definitions = loaded.map(({ name, type }) => `${doubleQuoted(name)} ${SQL_TYPES[type]}`);
    await duckdb.query(connection, `CREATE TABLE data (${definitions.join(', ')})`);
    // Binding first finds a mistake in the query before any row is read.
    const specs = (await describeSelect(connection, sql).catch(fail)).map(({ name, type, duckdbType }) => ({
      name,
      type: duckdbType === 'UBIGINT' ? 'integer' : (type ?? 'text'),
    }));
    const insert = (frame: Frame): Promise<void> => insertFrame(connection, frame, loaded).catch(fail);
    const wanted = limits.namedColumnsOnly ? loaded : columns;
    const accounting = await readCleaned(table, cleaning, context, insert, wanted);
    checkRejected(accounting.counts, accounting.rejected, table.read);

    let isLate = false;
    const stop = (): void => {
      isLate = true;
      duckdb.interrupt(connection);
    };
    const timer = Number.isFinite(limits.seconds) ? setTimeout(stop, limits.seconds * 1000) : undefined;
    const result = await selectAll(connection, sql, specs, limits)
      .catch((error) =>
        fail(isLate ? `it took more than ${limits.seconds} seconds, which is the limit` : error),
      )
      .finally(() => clearTimeout(timer));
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
