import { splitSecrets } from '../ingest/locations.js';
import type { Recipe } from '../recipe/schema.js';

/** Cuts the SAS tokens out of every location in a recipe. */
export function splitRecipeSecrets(recipe: Recipe): { recipe: Recipe; sasTokens: Record<string, string> } {
  const data = splitSecrets(recipe.data);
  const testData = recipe.split?.testData;
  if (testData === undefined)
    return { recipe: { ...recipe, data: data.locations }, sasTokens: data.sasTokens };

  const test = splitSecrets([testData].flat());
  const split = { ...recipe.split, testData: Array.isArray(testData) ? test.locations : test.locations[0] };
  return {
    recipe: { ...recipe, data: data.locations, split },
    sasTokens: { ...data.sasTokens, ...test.sasTokens },
  };
}
