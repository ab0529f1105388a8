// A database for whole SELECT statements, which holds copies of the tables that they read and can reach nothing else.
import duckdb, { type Connection } from '@duckdb/node-bindings';
import { rm } from 'node:fs/promises';
import { doubleQuoted } from '../../quoting.js';
import type { ColumnSpec, Frame } from '../../table/frame.js';
import { requireColumn } from '../names.js';
import { fromVector, SQL_TYPES } from './column-types.js';
import { openLockedDatabase, quoteText } from './database.js';
import { newScratchPath } from './scratch.js';
import { appendFrame, vectorColumns } from './write-vectors.js';

export interface DatabaseLimits {
  /** Default: 1000. */
  memoryMegabytes?: number;
  /** What may spill to disk. */
  scratchMegabytes: number;
}

/** Inside the app, where a query shares a small machine. */
export const APP_SCRATCH_MEGABYTES = 400;
const WATCH_MILLISECONDS = 100;

export async function withQueryDatabase<T>(
  timeZone: string | undefined,
  { memoryMegabytes = 1000, scratchMegabytes }: DatabaseLimits,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const spillFolder = newScratchPath();
  const database = await openLockedDatabase(timeZone ?? 'UTC', {
    memory_limit: quoteText(`${Math.ceil(memoryMegabytes)}MB`),
    temp_directory: quoteText(spillFolder),
    ...(Number.isFinite(scratchMegabytes) && {
      max_temp_directory_size: quoteText(`${scratchMegabytes}MB`),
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

export async function createTable(connection: Connection, table: string, specs: ColumnSpec[]): Promise<void> {
  const definitions = specs.map(({ name, type }) => `${doubleQuoted(name)} ${SQL_TYPES[type]}`);
  await duckdb.query(connection, `CREATE TABLE ${doubleQuoted(table)} (${definitions.join(', ')})`);
}

/** Adds rows to a table that `createTable` made with these columns. */
export async function insertFrame(
  connection: Connection,
  table: string,
  specs: ColumnSpec[],
  frame: Frame,
): Promise<void> {
  const columns = specs.map(({ name }) => requireColumn(frame.columns, name));
  await duckdb.query(connection, `CREATE OR REPLACE TEMP TABLE "-vectors" (${vectorColumns(columns)})`);
  appendFrame(connection, '-vectors', { rows: frame.rows, columns });
  const typed = columns.map(({ type }, index) => fromVector(`c${index}`, type));
  await duckdb.query(
    connection,
    `INSERT INTO ${doubleQuoted(table)} SELECT ${typed.join(', ')} FROM "-vectors"; DROP TABLE "-vectors"`,
  );
}

/** Interrupts the work's statements once it runs out of time or `checkCancelled` throws, and throws the cause. */
export async function withDeadline<T>(
  connection: Connection,
  { seconds, checkCancelled }: { seconds: number; checkCancelled?: () => void },
  work: () => Promise<T>,
): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  let cause: unknown;
  const watch = setInterval(() => {
    try {
      checkCancelled?.();
      if (Date.now() >= deadline) throw new Error(`it took more than ${seconds} seconds, which is the limit`);
    } catch (error) {
      cause = error;
      duckdb.interrupt(connection);
    }
  }, WATCH_MILLISECONDS);
  try {
    return await work();
  } catch (error) {
    throw cause ?? error;
  } finally {
    clearInterval(watch);
  }
}
