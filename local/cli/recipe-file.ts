import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { UserError } from '../../shared/errors.js';
import { toName } from '../../shared/recipe/names.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import type { Recipe } from '../../shared/recipe/schema.js';
import { decodeRecipe } from '../../shared/recipe/text.js';

export interface LocatedRecipe {
  recipe: Recipe;
  /** The folder that its relative paths start from. */
  baseDir: string;
}

export async function readRecipeFile(file: string): Promise<LocatedRecipe> {
  const bytes = await readFile(file).catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'ENOENT' ? 'does not exist' : `cannot be read (${error.code})`;
    throw new UserError(
      'no-recipe',
      `The recipe ${file} ${cause}. "fanfold init DATA --target COLUMN" writes one.`,
    );
  });
  return {
    recipe: parseRecipe(decodeRecipe(bytes), { name: toName(path.parse(file).name) }),
    baseDir: path.dirname(path.resolve(file)),
  };
}
