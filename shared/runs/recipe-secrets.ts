import { splitSecrets } from '../ingest/locations.js';
import { tableFilesOf, withTableFiles } from '../recipe/join-keys.js';
import type { Recipe } from '../recipe/schema.js';

/** Every place that a recipe reads. */
export function locationsOf(recipe: Recipe): string[] {
  return [recipe.data, recipe.split?.testData ?? [], ...tableFilesOf(recipe).map(({ data }) => data)].flat();
}

/** Cuts the SAS tokens out of every location in a recipe. */
export function splitRecipeSecrets(recipe: Recipe): { recipe: Recipe; sasTokens: Record<string, string> } {
  const bare = (locations: string[]): string[] => splitSecrets(locations).locations;
  const tables = tableFilesOf(recipe).map(({ name, data }) => ({ name, data: bare(data) }));
  const cut = { ...withTableFiles(recipe, tables), data: bare(recipe.data) };
  const testData = recipe.split?.testData;
  if (testData !== undefined)
    cut.split = { ...recipe.split, testData: Array.isArray(testData) ? bare(testData) : bare([testData])[0] };
  return { recipe: cut, sasTokens: splitSecrets(locationsOf(recipe)).sasTokens };
}
