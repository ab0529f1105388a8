import { UserError } from '../errors.js';
import { findColumn } from '../table/frame.js';
import { fileName, foldName, listSome, requireColumn } from './names.js';
import type { ReadOptions } from './read-options.js';
import type { Table } from './types.js';

/** The files that lack a column of the table. */
function filesLacking(table: Pick<Table, 'partitions'>, column: string): string[] {
  const folded = foldName(column);
  const lacking = table.partitions.filter(
    ({ firstRow, names, folderValues }) =>
      firstRow === 0 &&
      !names.some((name) => name !== null && foldName(name) === folded) &&
      !findColumn(folderValues, column),
  );
  return lacking.map(({ file }) => file.location);
}

/** Throws unless every file has every one of these raw columns. */
export function requireColumns(table: Pick<Table, 'columns' | 'partitions'>, names: string[]): void {
  for (const name of names) {
    requireColumn(table.columns, name);
    const lacking = filesLacking(table, name);
    if (lacking.length === 0) continue;
    throw new UserError(
      'missing-column',
      `Column "${name}" is needed, but is absent from ${listSome(lacking.map(fileName))}. Map it with read.rename if it has another name there, or leave out the column or the files.`,
    );
  }
}

/** The settings under which other files are read with this table's types and formats. */
export function readOptionsLike({ columns, read }: Pick<Table, 'columns' | 'read'>): ReadOptions {
  const types = Object.fromEntries(columns.map(({ name, type }) => [name, type]));
  return { remembered: {}, ...read, types };
}
