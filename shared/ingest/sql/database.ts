import duckdb, { type Connection, type Database } from '@duckdb/node-bindings';
import { randomUUID } from 'node:crypto';
import { mkdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { messageOf } from '../../errors.js';
import { checkTimeZone } from '../values/calendar.js';

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The sentence of a DuckDB error that says what is wrong, without its kind or its quote of the statement. */
export function sqlProblem(error: unknown): string {
  const [first] = messageOf(error).split('\n');
  return first.replace(/^[A-Za-z ]+ Error: /, '').replace(/[.!: ]+$/, '');
}

export function newScratchPath(): string {
  return path.join(realpathSync(tmpdir()), `fanfold-${randomUUID()}`);
}

/** A database in memory that cannot load an extension, change a setting, or reach any file but those it is allowed. */
export async function openLockedDatabase(
  timeZone: string,
  settings: Record<string, string>,
): Promise<Database> {
  checkTimeZone(timeZone);
  const config = duckdb.create_config();
  for (const name of [
    'autoinstall_known_extensions',
    'autoload_known_extensions',
    'allow_community_extensions',
  ]) {
    duckdb.set_config(config, name, 'false');
  }
  duckdb.set_config(config, 'threads', '1');
  const database = await duckdb.open(':memory:', config);
  const connection = await duckdb.connect(database);
  const inOrder = {
    TimeZone: quoteText(timeZone),
    Calendar: quoteText('gregorian'),
    ...settings,
    enable_external_access: 'false',
    lock_configuration: 'true',
  };
  const statements = Object.entries(inOrder).map(([name, value]) => `SET GLOBAL ${name} = ${value};`);
  await duckdb.query(connection, statements.join(''));
  duckdb.disconnect_sync(connection);
  return database;
}

/** The only folder that this thread's databases may read. It exists only while a file is in it. */
const scratchFolder = newScratchPath();
let scratchFiles = 0;

/** One for each time zone, since the configuration is locked. */
const databases = new Map<string, Promise<Database>>();

/** Runs work on a connection of its own to the thread's database. Temporary tables end with it. */
export async function withConnection<T>(
  timeZone: string | undefined,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const zone = timeZone ?? 'UTC';
  const database =
    databases.get(zone) ??
    openLockedDatabase(zone, {
      allowed_directories: `[${quoteText(scratchFolder + path.sep)}]`,
      temp_directory: quoteText(''),
      memory_limit: quoteText('2GB'),
      enable_external_file_cache: 'false',
      enable_geoparquet_conversion: 'false',
    });
  databases.set(zone, database);
  const connection = await duckdb.connect(await database);
  try {
    return await work(connection);
  } finally {
    duckdb.disconnect_sync(connection);
  }
}

/** Lends the path of a file that the thread's database may read, and removes the file afterwards. */
export async function withScratchFile<T>(work: (file: string) => Promise<T>): Promise<T> {
  if (scratchFiles === 0) mkdirSync(scratchFolder, { recursive: true, mode: 0o700 });
  scratchFiles++;
  const file = path.join(scratchFolder, randomUUID());
  try {
    return await work(file);
  } finally {
    rmSync(--scratchFiles === 0 ? scratchFolder : file, { recursive: true, force: true });
  }
}
