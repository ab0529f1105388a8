// What `import ... from 'fanfold'` gives.
import type { RecipeInput } from '../shared/recipe/schema.js';
import type { RunResult } from '../shared/runs/types.js';
import type { Rows } from './train-rows.js';
import type { TrainOptions as RunOptions } from './train.js';

export { UserError, type Warning } from '../shared/errors.js';
export { wordsOf } from '../shared/features/text/words.js';
export type { LearnerName } from '../shared/learners/index.js';
export type { ModelResult, RunningRun, StoppedRun, SucceededRun } from '../shared/runs/types.js';
export * from '../shared/scoring/load-model.js';
export * from './define-recipe.js';
export type { RecipeInput, RunResult };

export interface TrainOptions extends RunOptions {
  /** The table, in place of the recipe's `data`: objects whose keys are column names, as a list or a stream. */
  rows?: Rows;
}

/**
 * Trains a recipe's models on this machine, and publishes them to the store. A recipe that is not valid throws
 * `UserError`. A run that starts always gives a result, whose `status` says how it ended.
 * @param recipe The recipe, or its YAML or JSON text.
 */
export async function train(
  recipe: RecipeInput | string,
  { rows, ...options }: TrainOptions = {},
): Promise<RunResult> {
  // A program that only scores never loads the training code.
  if (rows === undefined) return (await import('./train.js')).train(recipe, options);
  return (await import('./train-rows.js')).trainOnRows(recipe, rows, options);
}
