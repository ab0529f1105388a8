import type { Matrix, Problem } from './types.js';

/**
 * What can be done with one kind of fitted model. Predictions are row-major, `outputCount` to a row: the number,
 * the probability of class 1, or the probability of each class.
 */
export interface ModelKind<Model> {
  predict(model: Model, problem: Problem, matrix: Matrix): Float64Array;
  /**
   * Shape: rows x outputs x (features + 1), the last being the base value. They add up to the model's score, which
   * is the log-odds (or the logit of a class) on the `logit` scale and the prediction itself otherwise.
   */
  contributions(
    model: Model,
    problem: Problem,
    matrix: Matrix,
  ): { scale: 'logit' | 'prediction'; values: Float64Array };
  /** One share per feature. They add up to 1, or are all 0. */
  importance(model: Model, problem: Problem): number[];
  /** The coefficients or the trees, as text. */
  describe(model: Model, problem: Problem): string;
}
