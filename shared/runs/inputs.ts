import { checkBlobAccess, listFiles } from '../ingest/sources/list-files.js';
import type { ReadContext } from '../ingest/types.js';
import { derivationsOf } from '../recipe/derivations.js';
import { tableFilesOf } from '../recipe/join-keys.js';
import type { Recipe } from '../recipe/schema.js';
import type { Settings } from '../settings.js';
import { contentKey } from '../storage/content-key.js';
import type { BlobStore } from '../storage/store.js';
import { locationsOf, splitRecipeSecrets } from './recipe-secrets.js';

interface App {
  store: BlobStore;
  settings: Settings;
}

/** What a recipe may read when it reaches the app by HTTP, by an upload or by a schedule. */
export function appReadContext(
  { store, settings }: App,
  sasTokens: Record<string, string> = {},
): ReadContext {
  const access = { localRoot: null, allowedAccounts: settings.allowedAccounts, sasTokens };
  return { store, access, partitionBytes: settings.partitionBytes };
}

/** Throws `UserError` if the recipe names a place that it may not read. Its data need not exist yet. */
export async function checkReach(app: App, withSecrets: Recipe): Promise<void> {
  const { recipe, sasTokens } = splitRecipeSecrets(withSecrets);
  for (const location of locationsOf(recipe)) {
    await checkBlobAccess(location, appReadContext(app, sasTokens));
  }
}

/**
 * A hash that changes when the recipe or any of its files does. It lists the files and reads none.
 * Throws `UserError` if they are missing or out of reach.
 */
export async function fingerprintInputs(app: App, withSecrets: Recipe): Promise<string> {
  const { recipe, sasTokens } = splitRecipeSecrets(withSecrets);
  const context = appReadContext(app, sasTokens);
  const testData = recipe.split?.testData;
  const files = await listFiles(recipe.data, context, recipe.read);
  const testFiles = testData === undefined ? [] : await listFiles([testData].flat(), context, recipe.read);
  const tableFiles = [];
  for (const { name, data, read } of tableFilesOf(recipe))
    tableFiles.push([name, await listFiles(data, context, read)]);
  // A content key ignores the order of keys, but a derived column can read only those before it.
  const derive = recipe.derive && derivationsOf(recipe);
  return contentKey({ ...recipe, derive, formatVersion: undefined }, files, testFiles, ...tableFiles);
}
