// The joins of a stored model. DuckDB is loaded only when rows are joined.
import * as z from 'zod';
import type { Warning } from '../errors.js';
import { requireColumn } from '../ingest/names.js';
import { readOptionsSchema } from '../ingest/read-options.js';
import { COLUMN_TYPES, findColumn, type Column, type ColumnSpec, type Frame } from '../table/frame.js';
import type { KeyTable } from './key-table.js';
import { agesOf, countMatches, scoringWarnings } from './match-counts.js';
import { describeKey, ourColumns, takeMatches, theirColumns } from './sides.js';
import type { ModelJoin } from './types.js';

interface JoinedModel {
  inputs: ColumnSpec[];
  joins?: ModelJoin[];
}

type CarriedJoin = ModelJoin & { lookup: Frame };

export const carriedJoins = ({ joins = [] }: JoinedModel): CarriedJoin[] =>
  joins.filter((join): join is CarriedJoin => join.lookup !== undefined);

/** The columns that a model's `derive` and features start from: its inputs, and those that it joins to them. */
export function inputsAndJoined(model: JoinedModel): ColumnSpec[] {
  const joined = carriedJoins(model).flatMap(({ columns }) =>
    columns.map(({ name, type }) => ({ name, type })),
  );
  return [...model.inputs, ...joined];
}

const keyTables = new WeakMap<Frame, Promise<KeyTable>>();

/** Kept for as long as the lookup is, so that a request costs only its own rows. */
export function keyTableOf(join: CarriedJoin): Promise<KeyTable> {
  const known = keyTables.get(join.lookup);
  if (known) return known;
  const table = import('./key-table.js').then(({ KeyTable }) => KeyTable.open(join, join.lookup));
  keyTables.set(join.lookup, table);
  table.catch(() => keyTables.delete(join.lookup));
  return table;
}

/** Adds the columns of the model's lookups to its inputs, and to `warnings` what is odd about the matches. */
export async function joinRows(
  model: JoinedModel,
  { rows, columns: given }: Frame,
  warnings: Warning[],
): Promise<Frame> {
  const columns = [...given];
  for (const join of carriedJoins(model)) {
    const keys = ourColumns(join).map(({ name }) => requireColumn(columns, name));
    const matches = await (await keyTableOf(join)).match({ rows, columns: keys }, join.isStrict);
    const taken = join.lookup.columns.slice(join.on.length).map((column) => takeMatches(column, matches));
    const ages = join.asOf && agesOf(keys[join.on.length], taken.shift() as Column);
    columns.push(...taken.map((column, i) => ({ ...column, name: join.columns[i].name })));
    const counts = countMatches(matches);
    const unmatched = counts.matched < rows ? describeKey(keys, matches.indexOf(-1)) : undefined;
    warnings.push(...scoringWarnings(join, { ...counts, unmatched }, ages));
  }
  return { rows, columns };
}

const spec = z.object({ name: z.string(), type: z.enum(COLUMN_TYPES) });
const pair = z.object({ ours: spec, theirs: spec });
const cells = z.union([
  spec.extend({ type: z.literal('text'), codes: z.instanceof(Int32Array), dictionary: z.array(z.string()) }),
  spec.extend({ type: z.enum(COLUMN_TYPES).exclude(['text']), values: z.instanceof(Float64Array) }),
]);
const joinsSchema = z.array(
  z.object({
    table: z.string(),
    on: z.array(pair),
    asOf: pair.optional(),
    columns: z.array(spec.extend({ from: z.string() })),
    isStrict: z.boolean(),
    read: readOptionsSchema.loose(),
    trained: z.object({ share: z.number(), age: z.number().nullable() }),
    lookup: z.object({ rows: z.int().min(0), columns: z.array(cells) }).optional(),
  }),
);

function isWhole(column: Column | undefined, { type }: ColumnSpec, rows: number): boolean {
  if (column?.type !== type) return false;
  if (column.type !== 'text') return column.values.length === rows;
  return (
    column.codes.length === rows &&
    column.codes.every((code) => code >= -1 && code < column.dictionary.length)
  );
}

/** What is wrong with the joins of a model file, or null. */
export function joinsFault(model: JoinedModel): string | null {
  if (model.joins === undefined) return null;
  const issue = joinsSchema.safeParse(model.joins).error?.issues[0];
  if (issue) return `${['joins', ...issue.path].join('.')}: ${issue.message}`;
  const known = [...model.inputs];
  for (const join of carriedJoins(model)) {
    const [keys, specs, { rows, columns }] = [ourColumns(join), theirColumns(join), join.lookup];
    const fits = ({ name, type }: ColumnSpec, i: number): boolean =>
      findColumn(known, name)?.type === type && (type === 'text') === (specs[i].type === 'text');
    if (keys.length === 0 || !keys.every(fits) || join.asOf?.ours.type === 'text')
      return `the keys of the table ${JSON.stringify(join.table)} do not match the inputs`;
    if (columns.length !== specs.length || !specs.every((spec, i) => isWhole(columns[i], spec, rows)))
      return `the rows of the table ${JSON.stringify(join.table)} do not match its columns`;
    known.push(...join.columns);
  }
  return null;
}
