// Tables that a caller gives in place of those that a model was trained with.
import { suggest, UserError } from '../errors.js';
import {
  frameFromRecords,
  openTable,
  readOptionsLike,
  requireColumns,
  splitSecrets,
} from '../ingest/index.js';
import type { ReadContext } from '../ingest/types.js';
import { carriedJoins, keyTableOf } from '../joins/carried.js';
import { readWhole } from '../joins/read-whole.js';
import { bytesOf, namesOf, ourColumns, theirColumns, together } from '../joins/sides.js';
import type { ModelJoin } from '../joins/types.js';
import type { ModelFile } from '../model/model-file.js';
import { findColumn, type Frame } from '../table/frame.js';
import { MEBIBYTE } from '../units.js';

/** Files, folders, globs or blob URLs; or the rows themselves. */
export type GivenTable = string | readonly string[] | readonly object[];

/** For each of a model's joins, the rows that were given for it, if any. */
export type Lookups = (Frame | undefined)[];

const MAX_GIVEN_BYTES = 256 * MEBIBYTE;

async function readFiles(join: ModelJoin, given: string[], reach: ReadContext): Promise<Frame> {
  const { locations, sasTokens } = splitSecrets(given);
  const context = {
    ...reach,
    access: { ...reach.access, sasTokens: { ...reach.access.sasTokens, ...sasTokens } },
  };
  const specs = theirColumns(join);
  // A version that training pinned is of the table that training read.
  const read = readOptionsLike({ columns: specs, read: { ...join.read, version: undefined } });
  const table = await openTable(locations, read, context);
  requireColumns(table, namesOf(specs));
  const frames: Frame[] = [];
  let bytes = 0;
  for await (const frame of readWhole({ name: join.table, table }, specs, context)) {
    frames.push(frame);
    if ((bytes += bytesOf(frame)) <= MAX_GIVEN_BYTES) continue;
    throw new UserError(
      'table-too-large',
      `It is past the limit of ${MAX_GIVEN_BYTES / MEBIBYTE} MB. Give only the rows that the data needs, or join it first with fanfold query --out.`,
    );
  }
  return together(frames);
}

async function readGiven(join: ModelJoin, given: GivenTable, context?: ReadContext): Promise<Frame> {
  const entries = [given].flat() as unknown[];
  if (entries.every((row) => typeof row === 'object' && row !== null && !Array.isArray(row)))
    return frameFromRecords(entries as Record<string, unknown>[], theirColumns(join), join.read);
  if (context && entries.every((location) => typeof location === 'string'))
    return readFiles(join, entries, context);
  throw new UserError(
    'bad-rows',
    `Give ${context ? 'its files, or ' : ''}its rows as objects whose keys are column names.`,
  );
}

/** @param context Without it, only rows are taken, and no file is read. */
export async function readLookups(
  { name: model, joins = [] }: ModelFile,
  given: Record<string, GivenTable>,
  context?: ReadContext,
): Promise<Lookups> {
  const tables = [...new Set(joins.map(({ table }) => table))];
  const unknown = Object.keys(given).find((name) => !tables.includes(name));
  if (unknown !== undefined) {
    throw new UserError(
      'unknown-table',
      `The model "${model}" joins no table "${unknown}". ${suggest(unknown, tables) || 'Leave it out.'}`,
    );
  }
  const lookups: Lookups = [];
  for (const join of joins) {
    if (!Object.hasOwn(given, join.table)) {
      lookups.push(undefined);
      continue;
    }
    const lookup = await readGiven(join, given[join.table], context).catch((error) => {
      throw error instanceof UserError
        ? new UserError(error.code, `The table ${join.table}: ${error.message}`)
        : error;
    });
    // A repeated key is refused now, not when the first row is scored.
    await keyTableOf({ ...join, lookup });
    lookups.push(lookup);
  }
  return lookups;
}

/** Given a table that it did not carry, a model takes the table's keys as inputs instead of its columns. */
export function withLookups(model: ModelFile, lookups: Lookups): ModelFile {
  if (!lookups.some(Boolean)) return model;
  const joins = model.joins?.map((join, i) => ({ ...join, lookup: lookups[i] ?? join.lookup }));
  const carried = carriedJoins({ ...model, joins });
  const joined = carried.flatMap(({ columns }) => columns);
  const inputs = [...model.inputs, ...carried.flatMap(ourColumns)].filter(
    (column, _, all) => findColumn(all, column.name) === column && !findColumn(joined, column.name),
  );
  return { ...model, joins, inputs: [...new Set(inputs)] };
}

export async function withTables(
  model: ModelFile,
  given: Record<string, GivenTable> = {},
  context?: ReadContext,
): Promise<ModelFile> {
  return withLookups(model, await readLookups(model, given, context));
}
