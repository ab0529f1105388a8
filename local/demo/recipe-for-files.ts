import { queryTable } from '../../shared/explore/query-table.js';
import { openTable } from '../../shared/ingest/index.js';
import type { ReadContext, SourceFile, Table } from '../../shared/ingest/types.js';
import { derivationsOf } from '../../shared/recipe/derivations.js';
import { readSettings } from '../../shared/settings.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { MEBIBYTE } from '../../shared/units.js';
import { taxiRecipe, type TaxiRecipe } from './taxi-recipe.js';

const SMALL_DATA_BYTES = MEBIBYTE;
/** Enough that the test split and each fold are likely to leave both classes to fit on. */
const MIN_ROWS_OF_A_CLASS = 8;

async function rowsOfRarerClass(table: Table, recipe: TaxiRecipe, context: ReadContext): Promise<number> {
  const derive = derivationsOf(recipe);
  const sql = 'SELECT least(count(*) FILTER (tipped = 0), count(*) FILTER (tipped = 1)) AS n FROM data';
  const { columns } = await queryTable(table, { derive, where: recipe.where }, sql, context);
  return columns[0].type === 'text' ? 0 : columns[0].values[0];
}

/**
 * The taxi recipe for these files. In the first lines of some of the real monthly files, nearly
 * everyone tipped. Then only the amount is predicted.
 */
export async function recipeFor(files: SourceFile[], store: BlobStore): Promise<TaxiRecipe> {
  const access = { localRoot: process.cwd(), allowedAccounts: [], sasTokens: {} };
  const context = { store, access, partitionBytes: readSettings().partitionBytes };
  const isSmall = files.reduce((sum, { size }) => sum + size, 0) < SMALL_DATA_BYTES;
  const locations = (isSmall ? files : [files[0]]).map(({ location }) => location);
  const table = await openTable(locations, {}, context);
  const recipe = taxiRecipe(table.columns);
  if (!isSmall || (await rowsOfRarerClass(table, recipe, context)) >= MIN_ROWS_OF_A_CLASS) return recipe;

  console.error(
    'Too few of these trips are with a tip, or without one, to learn who tips. Predicting only the amount.',
  );
  return { ...recipe, models: recipe.models.filter(({ task }) => task === 'regression') };
}
