import type { Recipe, RecipeInput } from '../shared/recipe/schema.js';
import { suggestName } from './start-run.js';
import { locationOf, type Upload } from './upload.js';

/** What the Train form holds. It keeps the keys of an earlier recipe for which it has no control. */
export interface Draft {
  upload: Upload;
  /** Without a name until one is typed. */
  recipe: Omit<RecipeInput, 'models'>;
  model: NonNullable<RecipeInput['models']>[number];
}

export const newDraft = (upload: Upload): Draft => ({ upload, recipe: {}, model: {} });

export function draftOf(upload: Upload, { models: [model], ...recipe }: Recipe): Draft {
  return { upload, recipe, model: { ...model, name: undefined } };
}

export function recipeOf({ upload, recipe, model }: Draft): RecipeInput & { name: string } {
  const ignore = model.ignore?.filter((column) => column !== model.target);
  return {
    ...recipe,
    name: recipe.name ?? suggestName(upload.title, model.target ?? ''),
    data: locationOf(upload),
    models: [{ ...model, ignore: ignore?.length ? ignore : undefined }],
  };
}
