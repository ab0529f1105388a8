import * as z from 'zod';
import { suggest } from '../errors.js';
import { readOptionsSchema, type ReadOptions } from '../ingest/read-options.js';
import { recipeFault } from './fault.js';

const MAX_TABLES = 50;
const MAX_JOINS = 50;

const name = z.string().min(1);
const locations = z.union([name, z.array(name).min(1)]);
const pairs = z.record(name, name);

const tableSchema = z.union([
  name,
  z.array(name).min(1),
  z.strictObject({
    data: locations.optional().describe('Files, folders, globs or blob URLs.'),
    read: readOptionsSchema.optional().describe('Overrides for what is detected in these files.'),
    sql: name.optional().describe('Instead of data: one SELECT over data and the other tables.'),
  }),
]);

const joinSchema = z.strictObject({
  table: name.describe('A name under tables.'),
  on: z
    .union([name, z.array(name).min(1), pairs])
    .optional()
    .describe('The keys, as { ours: theirs }, or the names that both tables share.'),
  asOf: z
    .union([name, pairs])
    .optional()
    .describe('{ our time: their time }. Takes their latest row at or before our time.'),
  columns: z.array(name).min(1).optional().describe('Their columns to add. Default: all but the keys.'),
  prefix: z.string().optional().describe('Put before the name of each added column.'),
  carry: z
    .boolean()
    .optional()
    .describe('false: models keep no copy of the table, and callers send its columns.'),
});

/** The keys of a recipe that bring in further tables. */
export const joinKeys = {
  tables: z
    .record(name, tableSchema)
    .optional()
    .describe('Further inputs by name: anything that data accepts, or a query.'),
  join: z.array(joinSchema).max(MAX_JOINS).optional().describe('Left joins, in order, before derive.'),
};

export type JoinSpec = z.infer<typeof joinSchema>;

export interface Joining {
  tables?: Record<string, z.infer<typeof tableSchema>>;
  join?: JoinSpec[];
  read?: ReadOptions;
}

export interface TableFiles {
  name: string;
  data: string[];
  read: ReadOptions;
}

const inFull = (table: z.infer<typeof tableSchema>): Exclude<typeof table, string | string[]> =>
  typeof table === 'string' || Array.isArray(table) ? { data: table } : table;

/** The tables that are files. They share the recipe's time zone, or equal moments would be read as other times. */
export function tableFilesOf({ tables = {}, read: { timeZone } = {} }: Joining): TableFiles[] {
  return Object.entries(tables).flatMap(([name, table]) => {
    const { data, read } = inFull(table);
    return data === undefined ? [] : { name, data: [data].flat(), read: { timeZone, ...read } };
  });
}

export function tableQueriesOf({ tables = {} }: Joining): { name: string; sql: string }[] {
  return Object.entries(tables).flatMap(([name, table]) => {
    const { sql } = inFull(table);
    return sql === undefined ? [] : { name, sql };
  });
}

/** The recipe with other locations for some of its tables. */
export function withTableFiles<Recipe extends Joining>(
  recipe: Recipe,
  moved: Pick<TableFiles, 'name' | 'data'>[],
): Recipe {
  if (moved.length === 0) return recipe;
  const tables = { ...recipe.tables };
  for (const { name, data } of moved) tables[name] = { ...inFull(tables[name]), data };
  return { ...recipe, tables };
}

/** Our column and theirs, however `on` or `asOf` was written. */
export function pairsOf(keys: JoinSpec['on']): [string, string][] {
  if (keys === undefined) return [];
  if (typeof keys === 'string' || Array.isArray(keys)) return [keys].flat().map((key) => [key, key]);
  return Object.entries(keys);
}

/** Null for a name that a query can use beside the others. */
export function tableNameFault(name: string, others: string[]): string | null {
  if (!/^[A-Za-z]\w{0,62}$/.test(name))
    return 'a table is named with letters, digits and _, starting with a letter.';
  if (name.toLowerCase() === 'data') return '"data" is the main table. Choose another name.';
  const twin = others.find((other) => other.toLowerCase() === name.toLowerCase());
  return twin === undefined ? null : `there is a table "${twin}" already. Choose another name.`;
}

/** Checks all that can be checked without the data. */
export function checkJoins({ tables = {}, join = [] }: Joining): void {
  const names = Object.keys(tables);
  if (names.length > MAX_TABLES)
    throw recipeFault(['tables'], `${names.length} tables are past the limit of ${MAX_TABLES}.`);
  names.forEach((name, i) => {
    const fault = tableNameFault(name, names.slice(0, i));
    if (fault) throw recipeFault(['tables', name], fault);
    const { data, read, sql } = inFull(tables[name]);
    if ((data === undefined) === (sql === undefined))
      throw recipeFault(['tables', name], 'give one of data and sql.');
    if (sql !== undefined && read)
      throw recipeFault(['tables', name, 'read'], 'a query reads no file. Remove read.');
  });
  join.forEach(({ table, on, asOf }, i) => {
    if (!names.includes(table)) {
      const remedy = suggest(table, names) || `Add it, as in "tables: { ${table}: ${table}.csv }".`;
      throw recipeFault(['join', i, 'table'], `there is no table "${table}" under tables. ${remedy}`);
    }
    if (asOf !== undefined && pairsOf(asOf).length !== 1)
      throw recipeFault(['join', i, 'asOf'], 'give one pair of times, as in { pickup: observed }.');
    if (asOf === undefined && pairsOf(on).length === 0)
      throw recipeFault(['join', i, 'on'], 'missing. Give on: { ours: theirs }, asOf, or both.');
  });
}
