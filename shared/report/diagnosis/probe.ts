import { fittedKind } from '../../learners/fitted.js';
import type { Matrix } from '../../learners/types.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { predictMatrix } from '../../model/score-frame.js';

/** How many rows can be predicted in so many steps. Counting steps instead of time keeps the outcome repeatable. */
export function affordableRows(model: ModelFile, steps: number): number {
  // Building a row and scoring its prediction cost something too.
  return steps / (fittedKind.stepsPerRow(model.fitted, problemOf(model)) + 2 * model.features.length + 100);
}

export function pickRows(values: Float64Array, rows: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < picked.length; i++) picked[i] = values[rows[i]];
  return picked;
}

/** Other values for one feature: one for each row, or the same for all. */
export interface Change {
  feature: number;
  values: Float64Array | number;
}

/** The predictions for the same rows under each change. They are made in one call, as a model takes time to set up. */
export function predictChanged(
  model: ModelFile,
  { rows, columns }: Matrix,
  changes: Change[],
): Float64Array[] {
  const stacked = columns.map((column, index) => {
    const cells = new Float64Array(rows * changes.length);
    changes.forEach(({ feature, values }, copy) => {
      if (feature !== index) cells.set(column, copy * rows);
      else if (typeof values === 'number') cells.fill(values, copy * rows, (copy + 1) * rows);
      else cells.set(values, copy * rows);
    });
    return cells;
  });
  // Calibrated, but without an interval, which would cost time and be thrown away.
  const predictor = { ...model, outputs: { calibration: model.outputs?.calibration } };
  const { prediction: predictions } = predictMatrix(predictor, {
    rows: rows * changes.length,
    columns: stacked,
  });
  const size = predictions.length / changes.length;
  return changes.map((_, copy) => predictions.subarray(copy * size, (copy + 1) * size));
}
