import * as z from 'zod';
import { UserError } from '../../shared/errors.js';
import { nameSchema, recipeSchema, type Recipe } from '../../shared/recipe/schema.js';
import { decodeRecipe } from '../../shared/recipe/text.js';
import { redactSecrets } from '../../shared/runs/secrets.js';
import type { RecipeBlob } from '../../shared/runs/stored-recipes.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { pageQuery } from './paging.js';
import { route } from './route.js';

const storedRecipes = (): Promise<typeof import('../../shared/runs/stored-recipes.js')> =>
  import('../../shared/runs/stored-recipes.js');

const params = z.object({ name: nameSchema });

const recipeSummary = z.lazy(() =>
  z.object({
    name: z.string(),
    modifiedAt: z.string(),
    models: z.array(z.string()).optional(),
    schedule: recipeSchema.shape.schedule,
    nextRunAt: z.string().optional().describe('When the schedule is next due.'),
    error: z.string().optional().describe('Why a recipe that was put straight into storage cannot run.'),
  }),
);

/** Documented by the schema of a recipe as written, of which a completed one is a case. */
const recipeReply = z.lazy(() => recipeSchema) as z.ZodType<Recipe>;

async function summarize(store: BlobStore, blob: RecipeBlob): Promise<z.infer<typeof recipeSummary>> {
  const { nextOccurrence } = await import('../../shared/runs/schedule-trigger.js');
  const header = { name: blob.name, modifiedAt: new Date(blob.modified).toISOString() };
  try {
    const { models, schedule } = await (await storedRecipes()).loadRecipe(store, blob);
    const next = schedule === undefined ? null : nextOccurrence(schedule, Date.now());
    const nextRunAt = next === null ? undefined : new Date(next).toISOString();
    return { ...header, models: models.map(({ name }) => name), schedule, nextRunAt };
  } catch (error) {
    if (error instanceof UserError) return { ...header, error: redactSecrets(error.message) };
    throw error;
  }
}

async function withoutSecrets(recipe: Recipe): Promise<Recipe> {
  return (await import('../../shared/runs/recipe-secrets.js')).splitRecipeSecrets(recipe).recipe;
}

route({
  name: 'listRecipes',
  method: 'GET',
  path: 'api/recipes',
  summary: 'Stored recipes, by name.',
  query: z.object(pageQuery),
  reply: { schema: z.lazy(() => z.object({ recipes: z.array(recipeSummary), next: z.string().nullable() })) },
  async handle({ query: { limit, cursor = '' }, services: { store } }) {
    const rest = (await (await storedRecipes()).listRecipeBlobs(store)).filter(({ path }) => path > cursor);
    const recipes = await Promise.all(rest.slice(0, limit).map((blob) => summarize(store, blob)));
    return { body: { recipes, next: rest.length > limit ? rest[limit - 1].path : null } };
  },
});

route({
  name: 'getRecipe',
  method: 'GET',
  path: 'api/recipes/{name}',
  summary: 'A stored recipe, with its defaults filled in and without SAS tokens.',
  params,
  reply: { schema: recipeReply },
  errors: { 'unknown-recipe': 404 },
  async handle({ params: { name }, services: { store } }) {
    const { loadRecipe, requireRecipeBlob } = await storedRecipes();
    return { body: await withoutSecrets(await loadRecipe(store, await requireRecipeBlob(store, name))) };
  },
});

route({
  name: 'putRecipe',
  method: 'PUT',
  path: 'api/recipes/{name}',
  summary: 'Check a recipe and store it. This starts no run.',
  params,
  rawBody: { 'application/json': recipeSchema, 'application/yaml': recipeSchema },
  reply: { schema: recipeReply },
  async handle({ params: { name }, bytes, services: { store, settings } }) {
    const { parseNamedRecipe, saveRecipe } = await storedRecipes();
    const { checkReach } = await import('../../shared/runs/inputs.js');
    const text = decodeRecipe(bytes);
    const recipe = parseNamedRecipe(text, name);
    await checkReach({ store, settings }, recipe);
    await saveRecipe(store, name, text);
    return { body: await withoutSecrets(recipe) };
  },
});

route({
  name: 'deleteRecipe',
  method: 'DELETE',
  path: 'api/recipes/{name}',
  summary: 'Delete a stored recipe, and so its schedule. Its uploads, runs and models stay.',
  params,
  reply: { schema: z.object({ deleted: z.string() }) },
  errors: { 'unknown-recipe': 404 },
  async handle({ params: { name }, services: { store } }) {
    const { deleteRecipe, requireRecipeBlob } = await storedRecipes();
    await requireRecipeBlob(store, name);
    await deleteRecipe(store, name);
    return { body: { deleted: name } };
  },
});
