import { isMap, parseDocument } from 'yaml';
import { suggest, UserError } from '../errors.js';
import { parseRecipe } from '../recipe/parse.js';
import { nameSchema, type Recipe } from '../recipe/schema.js';
import { decodeRecipe } from '../recipe/text.js';
import { FORMAT_VERSION } from '../storage/documents.js';
import type { BlobInfo, BlobStore } from '../storage/store.js';
import { MEBIBYTE } from '../units.js';

/** In order of precedence. The API writes the first. */
const EXTENSIONS = ['yaml', 'yml', 'json'];
const MAX_RECIPE_BYTES = MEBIBYTE;

export interface RecipeBlob extends BlobInfo {
  name: string;
}

const pathsOf = (name: string): string[] => EXTENSIONS.map((extension) => `recipes/${name}.${extension}`);

/** The name of the recipe at a path, or null for any other blob. */
export function recipeNameOf(path: string): string | null {
  const name = path.slice('recipes/'.length, path.lastIndexOf('.'));
  return pathsOf(name).includes(path) && nameSchema.safeParse(name).success ? name : null;
}

export async function listRecipeBlobs(store: BlobStore, nameStart = ''): Promise<RecipeBlob[]> {
  const blobs = new Map((await store.list(`recipes/${nameStart}`)).map((blob) => [blob.path, blob]));
  return [...blobs.values()].flatMap((blob) => {
    const name = recipeNameOf(blob.path);
    return name !== null && pathsOf(name).find((path) => blobs.has(path)) === blob.path
      ? { ...blob, name }
      : [];
  });
}

export async function findRecipeBlob(store: BlobStore, name: string): Promise<RecipeBlob | null> {
  return (await listRecipeBlobs(store, `${name}.`)).find((blob) => blob.name === name) ?? null;
}

export async function requireRecipeBlob(store: BlobStore, name: string): Promise<RecipeBlob> {
  const blob = await findRecipeBlob(store, name);
  if (blob) return blob;
  const names = (await listRecipeBlobs(store)).map((other) => other.name);
  const remedy = suggest(name, names) || `Store one with PUT api/recipes/${name}.`;
  throw new UserError('unknown-recipe', `There is no recipe "${name}". ${remedy}`);
}

/** Parses a recipe that is stored, or is about to be, under a name. */
export function parseNamedRecipe(text: string, name: string): Recipe {
  const recipe = parseRecipe(text, { name });
  if (recipe.name === name) return recipe;
  throw new UserError(
    'recipe-name-mismatch',
    `The recipe is stored as "${name}" but calls itself "${recipe.name}". Make the two agree, or leave its name out.`,
  );
}

/** The recipe with any SAS tokens that it holds. Throws `UserError` if it is not valid. */
export async function loadRecipe(store: BlobStore, { path, name, size }: RecipeBlob): Promise<Recipe> {
  if (size > MAX_RECIPE_BYTES) {
    throw new UserError(
      'recipe-too-large',
      `${path} is over the limit of 1 MiB. Data belongs in uploads/${name}/.`,
    );
  }
  const blob = await store.read(path);
  if (!blob) throw new UserError('unknown-recipe', `The recipe "${name}" was just deleted. Store it again.`);
  return parseNamedRecipe(decodeRecipe(blob.bytes), name);
}

/** Stores a valid recipe as its author wrote it, comments included, with a format version. */
export async function saveRecipe(store: BlobStore, name: string, text: string): Promise<void> {
  const document = parseDocument(text.replace(/\r\n?/g, '\n'));
  if (!document.has('formatVersion')) document.set('formatVersion', FORMAT_VERSION);
  if (isMap(document.contents)) document.contents.flow = false;
  await store.write(pathsOf(name)[0], document.toString({ lineWidth: 0 }));
}

export async function deleteRecipe(store: BlobStore, name: string): Promise<void> {
  await Promise.all(pathsOf(name).map((path) => store.delete(path)));
}
