import { isUrl } from '../../shared/ingest/locations.js';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../shared/errors.js';
import type { Task } from '../../shared/learners/types.js';
import { toName } from '../../shared/recipe/names.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import type { Effort, Recipe } from '../../shared/recipe/schema.js';
import { CONTAINERS } from '../../shared/storage/store.js';
import { readOptionsFrom } from './read-flags.js';
import { readRecipeFile, type LocatedRecipe } from './recipe-file.js';

/** The flags of `fanfold train` that make a recipe, or change one. */
export interface RecipeFlags {
  data?: string[];
  target?: string;
  name?: string;
  task?: Task;
  metric?: string;
  positiveClass?: string;
  effort?: Effort;
  ignore?: string[];
  learner?: string[];
  testData?: string;
  budget?: number;
  seed?: number;
}

/** A path on the command line starts from the working directory, and one in a recipe from the recipe's folder. */
export function rebase(location: string, baseDir: string): string {
  const [top] = location.split(/[\\/]/);
  const isInStore = CONTAINERS.some((container) => container === top) && !existsSync(top);
  if (isUrl(location) || isInStore || path.isAbsolute(location) || baseDir === process.cwd()) return location;
  return path.relative(baseDir, location) || '.';
}

/** The file's name without its endings, or for a glob the name of its folder. */
export function nameAfter(location: string): string {
  const whole = isUrl(location) ? location.replace(/\?.*/, '') : path.resolve(location);
  const segment = whole.split(/[\\/]/).findLast((part) => part !== '' && !/[*?{]/.test(part)) ?? '';
  return toName(segment.replace(/(\.[a-z]{2,7})?(\.gz)?$/i, ''));
}

function withFlags({ recipe, baseDir }: LocatedRecipe, flags: RecipeFlags): Recipe {
  const {
    data,
    name,
    task,
    metric,
    positiveClass,
    effort,
    ignore,
    learner,
    testData,
    budget = recipe.budget,
    seed = recipe.seed,
  } = flags;
  const changes = {
    ...(task && { task }),
    ...(metric && { metric }),
    ...(positiveClass !== undefined && { positiveClass }),
    ...(effort && { effort }),
    ...(learner && { candidates: learner.map((one) => ({ learner: one })) }),
    ...(name !== undefined && recipe.models.length === 1 && { name }),
  };
  const read = { ...recipe.read, ...readOptionsFrom(flags) };
  return parseRecipe({
    ...recipe,
    budget,
    seed,
    ...(Object.keys(read).length > 0 && { read }),
    name: name ?? recipe.name,
    data: data?.map((location) => rebase(location, baseDir)) ?? recipe.data,
    split: testData === undefined ? recipe.split : { testData: rebase(testData, baseDir) },
    models: recipe.models.map((model) => ({
      ...model,
      ...changes,
      ...(ignore && { ignore: [...(model.ignore ?? []), ...ignore] }),
    })),
  });
}

async function baseRecipe(inputs: string[], { target, data = [] }: RecipeFlags): Promise<LocatedRecipe> {
  const [first] = inputs;
  if (target !== undefined && /\.ya?ml$/i.test(first)) {
    throw new UserError('usage', `${first} is a recipe, which names its own targets. Leave out --target.`);
  }
  if (target !== undefined) {
    return {
      recipe: parseRecipe({ name: nameAfter(first), data: [...inputs, ...data], target }),
      baseDir: process.cwd(),
    };
  }
  if (!/\.(ya?ml|json)$/i.test(first)) {
    throw new UserError(
      'usage',
      'Say which column to predict with --target COLUMN, or give a recipe (.yaml or .json).',
    );
  }
  if (inputs.length > 1)
    throw new UserError('usage', 'Give one recipe. To train it on other files, list them after --data.');
  return readRecipeFile(first);
}

/** The recipe that `fanfold train` was asked to run. */
export async function recipeFromArguments(inputs: string[], flags: RecipeFlags): Promise<LocatedRecipe> {
  const base = await baseRecipe(inputs, flags);
  const data = flags.target === undefined ? flags.data : undefined;
  return { ...base, recipe: withFlags(base, { ...flags, data }) };
}
