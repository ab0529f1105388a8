import { readFileSync, statSync } from 'node:fs';
import { UserError, type Warning } from '../../shared/errors.js';
import type { Accounting, Cleaning } from '../../shared/explore/read-table.js';
import { describeRejected, openTable, splitSecrets } from '../../shared/ingest/index.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import type { ReadContext, Table } from '../../shared/ingest/types.js';
import type { JoinResult, NamedTable } from '../../shared/joins/types.js';
import { derivationsOf } from '../../shared/recipe/derivations.js';
import type { Recipe } from '../../shared/recipe/schema.js';
import { readSettings } from '../../shared/settings.js';
import { openStore, parseStoreOption } from '../../shared/storage/open.js';
import { MEBIBYTE } from '../../shared/units.js';
import { printable } from './format.js';
import { checkOutputIsNoInput } from './output-file.js';
import { readOptionsFrom } from './read-flags.js';
import { scratchFolder } from './scratch.js';

export interface OpenData {
  table: Table;
  cleaning: Cleaning;
  context: ReadContext;
  /** A recipe's further tables, and how its joins went. */
  tables: NamedTable[];
  joins?: JoinResult[];
}

interface DataSource {
  locations: string[];
  read: ReadOptions;
  cleaning: Cleaning;
  baseDir: string;
  recipe?: Recipe;
}

const MAX_RECIPE_BYTES = MEBIBYTE;

/** A .json file may be a recipe or rows. A recipe is one object that says what to train, and on what. */
function isRecipe(input: string): boolean {
  if (/\.ya?ml$/i.test(input)) return true;
  try {
    if (!/\.json$/i.test(input) || statSync(input).size > MAX_RECIPE_BYTES) return false;
    const { models, data, target } = JSON.parse(readFileSync(input, 'utf8').trim()) as Record<
      string,
      unknown
    >;
    return Array.isArray(models) || (data !== undefined && typeof target === 'string');
  } catch {
    return false;
  }
}

async function sourceOf(inputs: string[]): Promise<DataSource> {
  if (!inputs.some(isRecipe))
    return { locations: inputs, read: {}, cleaning: { derive: [] }, baseDir: process.cwd() };
  if (inputs.length > 1) throw new UserError('usage', 'Give either one recipe, or data files.');
  const { recipe, baseDir } = await (await import('./recipe-file.js')).readRecipeFile(inputs[0]);
  return {
    locations: recipe.data,
    read: recipe.read ?? {},
    cleaning: { derive: derivationsOf(recipe), where: recipe.where },
    baseDir,
    recipe,
  };
}

/** Converted copies of files go to a temporary folder, so nothing is left behind. */
export async function localReadContext(
  store: string,
  { baseDir, sasTokens }: { baseDir: string; sasTokens: Record<string, string> },
): Promise<ReadContext> {
  return {
    store: await openStore(parseStoreOption(store)),
    cache: await openStore({ kind: 'folder', root: scratchFolder() }),
    access: { localRoot: baseDir, allowedAccounts: 'any', sasTokens },
    partitionBytes: readSettings().partitionBytes,
  };
}

/** Opens data files, or the data of a recipe with its joins done. */
export async function openData(inputs: string[], flags: { store: string }): Promise<OpenData> {
  const { locations: given, read: ofRecipe, cleaning, baseDir, recipe } = await sourceOf(inputs);
  const { locations, sasTokens } = splitSecrets(given);
  const context = await localReadContext(flags.store, { baseDir, sasTokens });
  const read = { ...ofRecipe, ...readOptionsFrom(flags) };
  if (recipe?.tables === undefined)
    return { table: await openTable(locations, read, context, cleaning), cleaning, context, tables: [] };
  return (await import('./open-joined.js')).openJoined({ ...recipe, read }, cleaning, context);
}

/** Throws if one of the outputs is a file of the tables, or the recipe that names them. */
export async function checkOutputsAreNoInputs(
  table: Table,
  inputs: string[],
  outputs: (string | undefined)[],
  others: NamedTable[] = [],
): Promise<void> {
  const partitions = [table, ...others.flatMap((other) => ('files' in other ? other.files : []))].flatMap(
    (one) => one.partitions,
  );
  const files = [...new Set([...inputs, ...partitions.map(({ file }) => file.location)])];
  for (const out of outputs) if (out !== undefined) await checkOutputIsNoInput(out, files);
}

/** What the reader noticed, and any rows that it rejected. */
export function warningsOf(table: Table, { counts, rejected }: Accounting): Warning[] {
  if (counts.rejected === 0) return table.warnings;
  return [...table.warnings, { code: 'rows-rejected', message: `${describeRejected(counts, rejected)}.` }];
}

export function printWarnings(warnings: Warning[]): void {
  for (const { message } of warnings) console.error(`warning: ${printable(message)}`);
}
