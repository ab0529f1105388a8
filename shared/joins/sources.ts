import { contentKey } from '../storage/content-key.js';
import { findColumn, type ColumnSpec } from '../table/frame.js';
import type { NamedFiles, NamedTable, Sources } from './types.js';

export function mergeSources(parts: Sources[]): Sources {
  const inputs = parts.flatMap((part) => part.inputs);
  const queries = parts.flatMap((part) => part.queries);
  const isFirst = <Named extends { name: string }>(one: Named, i: number, all: Named[]): boolean =>
    all.findIndex(({ name }) => name === one.name) === i;
  return {
    inputs: inputs.filter(isFirst).map(({ name, table }) => {
      const read = inputs.flatMap((input) => (input.name === name ? input.columns : []));
      return { name, table, columns: table.columns.filter((column) => findColumn(read, column.name)) };
    }),
    queries: queries.filter(isFirst),
    timeZone: parts.at(-1)?.timeZone,
  };
}

export function keyOfSources({ inputs, queries, timeZone }: Sources): string {
  const rows = inputs.map(({ name, table, columns }) => [name, table.partitions, table.read, columns]);
  return contentKey(rows, queries, timeZone);
}

export function filesAsTable({ name, table }: NamedFiles): NamedTable {
  return { name, key: contentKey(table.partitions, table.read), columns: table.columns, files: table };
}

/** What it takes to select these columns of a table. */
export function sourcesOfTable(table: NamedTable, columns: ColumnSpec[]): Sources {
  if ('sources' in table) return table.sources;
  return { inputs: [{ name: table.name, table: table.files, columns }], queries: [] };
}
