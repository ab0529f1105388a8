import duckdb, { type Connection } from '@duckdb/node-bindings';
import { CancelledError, UserError } from '../errors.js';
import { quoteText } from '../ingest/sql/database.js';
import {
  APP_SCRATCH_MEGABYTES,
  createTable,
  insertFrame,
  withDeadline,
  withQueryDatabase,
} from '../ingest/sql/query-database.js';
import { statementError } from '../ingest/sql/select-statement.js';
import { doubleQuoted } from '../quoting.js';
import type { ColumnSpec } from '../table/frame.js';
import { MEBIBYTE } from '../units.js';
import { readWhole } from './read-whole.js';
import type { JoinContext, NamedQuery, Sources } from './types.js';

/** DuckDB cannot sort or group in less, even by spilling. */
const MIN_MEGABYTES = 200;

/** A table's own rows. Queries know it through a view of its name, so that the leak guard can hide labels from them. */
export const unmasked = (name: string): string => ` ${name}`;

export const rowsOf = ({ sql }: NamedQuery): string => `SELECT * FROM query(${quoteText(sql)})`;

export async function createView(connection: Connection, name: string, select: string): Promise<void> {
  await duckdb.query(connection, `CREATE OR REPLACE VIEW ${doubleQuoted(name)} AS ${select}`);
}

/** Says which of the recipe's tables an error of DuckDB or of its SQL is about. */
export function faultIn(table: string, error: unknown, columns: ColumnSpec[] = []): Error {
  if (error instanceof CancelledError) return error;
  const fault = error instanceof UserError ? error : statementError(error, columns);
  const isPlaced = /^(tables\.|join\[|The table \w+ has more)/.test(fault.message);
  return isPlaced ? fault : new UserError(fault.code, `tables.${table}: ${fault.message}`);
}

async function load(
  connection: Connection,
  input: Sources['inputs'][number],
  context: JoinContext,
): Promise<void> {
  const { name, columns } = input;
  await createTable(connection, unmasked(name), columns);
  for await (const frame of readWhole(input, columns, context)) {
    context.checkCancelled?.();
    await insertFrame(connection, unmasked(name), columns, frame).catch((error) => {
      throw faultIn(name, error);
    });
  }
}

/**
 * Runs work in a database that holds these tables and can reach nothing else.
 * @param table The one that errors are about.
 */
export function withSources<T>(
  table: string,
  { inputs, queries, timeZone }: Sources,
  context: JoinContext,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const limits = {
    memoryMegabytes: Math.max(MIN_MEGABYTES, context.memoryBytes / 2 / MEBIBYTE),
    scratchMegabytes: context.access.localRoot === null ? APP_SCRATCH_MEGABYTES : Infinity,
  };
  return withQueryDatabase(timeZone, limits, async (connection) => {
    const show = (name: string): Promise<void> =>
      createView(connection, name, `SELECT * FROM ${doubleQuoted(unmasked(name))}`);
    for (const input of inputs) {
      await load(connection, input, context);
      await show(input.name);
    }
    for (const query of queries) {
      await createView(connection, unmasked(query.name), rowsOf(query));
      await show(query.name);
    }
    return withDeadline(connection, context, () => work(connection)).catch((error) => {
      // Only DuckDB's errors are the query's fault. One of storage is worth another try.
      const isOfQuery =
        error instanceof UserError || /^([A-Za-z ]+ Error: |it took more)/.test((error as Error).message);
      throw isOfQuery ? faultIn(table, error) : error;
    });
  });
}
