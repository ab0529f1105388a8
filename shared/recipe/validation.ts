import { UserError } from '../errors.js';
import type { ModelSpec, Recipe, Validation } from './schema.js';

export function validationOf(recipe: Recipe, model: ModelSpec): Validation {
  return model.validation ?? recipe.validation ?? {};
}

/** The grouping or time order that the test split must follow, if any model validates by one. */
export function splitValidation(recipe: Recipe): { by: 'group' | 'time'; column: string } | null {
  const [first, ...others] = recipe.models.flatMap((model) => {
    const { by, column } = validationOf(recipe, model);
    return (by === 'group' || by === 'time') && column !== undefined ? [{ by, column }] : [];
  });
  if (others.some(({ by, column }) => by !== first.by || column !== first.column)) {
    throw new UserError(
      'bad-recipe',
      'validation: the models share one test split, so they cannot use different group or time columns. Use a recipe for each.',
    );
  }
  return first ?? null;
}
