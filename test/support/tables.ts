import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import duckdb from '@duckdb/node-bindings';
import { checkQuery, openTable, readPartition } from '../../shared/ingest/index.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import { recordsOf } from '../../shared/ingest/records.js';
import { quoteText } from '../../shared/ingest/sql/database.js';
import type { ReadContext, RowQuery } from '../../shared/ingest/types.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { tempFolder } from './temp-folder.js';

/** A context whose local root is the folder, with a new store. */
export function contextAt(localRoot: string | null, changes: Partial<ReadContext> = {}): ReadContext {
  const access = { localRoot, allowedAccounts: [], sasTokens: {} };
  return { store: new FolderStore(tempFolder()), access, partitionBytes: 2 ** 25, ...changes };
}

/** A new folder that holds these files. */
export function folderWith(files: Record<string, string | Uint8Array>) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

export async function writeParquet(file: string, select: string, rowGroupSize = 2048) {
  const database = await duckdb.open();
  const copy = `COPY (${select}) TO ${quoteText(file)} (FORMAT parquet, ROW_GROUP_SIZE ${rowGroupSize})`;
  await duckdb.query(await duckdb.connect(database), `SET threads = 1; ${copy}`);
  duckdb.close_sync(database);
}

/** Every column and row of a table, with rows as arrays of JSON values. */
export async function readWhole(
  location: string,
  context: ReadContext,
  read: ReadOptions = {},
  given: Partial<RowQuery> = {},
) {
  const table = await openTable([location], read, context, given);
  const { columns } = await checkQuery(table.columns, { derive: [], ...given }, table.read);
  const query = { derive: [], columns: columns.map(({ name }) => name), ...given };
  const parts = [];
  for (const partition of table.partitions) parts.push(await readPartition(partition, table, query, context));
  const total = (key: string) => parts.reduce((sum, { counts }) => sum + counts[key], 0);
  return {
    table,
    parts,
    columns: columns.map(({ name, type }) => `${name} ${type}`),
    get rows() {
      return parts
        .flatMap(({ frame }) => recordsOf(frame))
        .map((record) => query.columns.map((name) => record[name]));
    },
    counts: { read: total('read'), rejected: total('rejected'), filtered: total('filtered') },
    rejected: parts.flatMap(({ rejected }) => rejected),
    rowNumbers: parts.flatMap(({ rowNumbers }) => [...rowNumbers]),
  };
}

export const readText = (text: string | Uint8Array, read: ReadOptions = {}, query: Partial<RowQuery> = {}) =>
  readWhole('data.csv', contextAt(folderWith({ 'data.csv': text })), read, query);
