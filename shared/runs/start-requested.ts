import { UserError } from '../errors.js';
import { parsePart } from '../recipe/fault.js';
import { parseRecipe, readYaml } from '../recipe/parse.js';
import { nameSchema, type Recipe } from '../recipe/schema.js';
import { claimedRunId } from './idempotency.js';
import { fingerprintInputs } from './inputs.js';
import { runPaths } from './paths.js';
import { splitRecipeSecrets } from './recipe-secrets.js';
import { startRun, type Starter } from './start.js';
import { loadRecipe, requireRecipeBlob } from './stored-recipes.js';

/** A recipe, or the name of a stored one. The body is a recipe, or `{ recipe }` around either. */
function parseRunBody(text: string): Recipe | string {
  const body = readYaml(text);
  if (typeof body !== 'object' || body === null || !('recipe' in body)) return parseRecipe(body);
  const { recipe, ...others } = body;
  const [stray] = Object.keys(others);
  if (stray !== undefined) {
    throw new UserError(
      'bad-request',
      `"${stray}" cannot go beside "recipe". Send a name alone, or a whole recipe.`,
    );
  }
  return typeof recipe === 'string' ? parsePart(nameSchema, recipe, ['recipe']) : parseRecipe(recipe);
}

/**
 * Starts the run that an HTTP request asks for, or finds the one that an earlier request with its key started.
 * @param body JSON or YAML.
 */
export async function startRequestedRun(starter: Starter, body: string, key?: string): Promise<string> {
  const { store } = starter;
  const asked = parseRunBody(body);
  const idempotencyKey = key === undefined ? undefined : `http ${key}`;
  const idempotentRequest = typeof asked === 'string' ? asked : splitRecipeSecrets(asked).recipe;
  // A repeat gets its answer even if the stored recipe or the data has changed since.
  const earlier = idempotencyKey && (await claimedRunId(store, idempotencyKey, idempotentRequest));
  if (earlier && (await store.stat(runPaths(earlier).request))) return earlier;

  const recipe =
    typeof asked === 'string' ? await loadRecipe(store, await requireRecipeBlob(store, asked)) : asked;
  const inputs = await fingerprintInputs(starter, recipe);
  return startRun(starter, { recipe, trigger: 'http', inputs, idempotencyKey, idempotentRequest });
}
