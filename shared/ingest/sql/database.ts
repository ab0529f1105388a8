import duckdb, { type Connection, type Database } from '@duckdb/node-bindings';
import { messageOf } from '../../errors.js';
import { checkTimeZone } from '../values/calendar.js';
import { scratchFile } from './scratch.js';

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The sentence of a DuckDB error that says what is wrong, without its kind or its quote of the statement. */
export function sqlProblem(error: unknown): string {
  const [first] = messageOf(error).split('\n');
  return first.replace(/^[A-Za-z ]+ Error: /, '').replace(/[.!: ]+$/, '');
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

/** One for each time zone, since the configuration is locked. */
const databases = new Map<string, Promise<Database>>();

/** A connection of its own to the thread's database. Temporary tables end with it. */
export async function connectToThread(timeZone = 'UTC'): Promise<Connection> {
  const database =
    databases.get(timeZone) ??
    openLockedDatabase(timeZone, {
      allowed_paths: `[${quoteText(scratchFile)}]`,
      temp_directory: quoteText(''),
      memory_limit: quoteText('2GB'),
      enable_external_file_cache: 'false',
      enable_geoparquet_conversion: 'false',
    });
  databases.set(timeZone, database);
  return duckdb.connect(await database);
}

export async function withConnection<T>(
  timeZone: string | undefined,
  work: (connection: Connection) => Promise<T>,
): Promise<T> {
  const connection = await connectToThread(timeZone);
  try {
    return await work(connection);
  } finally {
    duckdb.disconnect_sync(connection);
  }
}
