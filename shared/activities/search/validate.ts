import { fitArtifact, problemFor, type FitRequest } from '../../fitting/fit.js';
import { setsOf, viewOf, type CellsIn, type View } from '../../fitting/training-data.js';
import { fittedKind, type SingleModel } from '../../learners/fitted.js';
import { learnerNamed } from '../../learners/index.js';
import type { Matrix } from '../../learners/types.js';
import { addRows, newTotals, type MetricTotals } from '../../metrics/totals.js';
import type { ActivityContext } from '../../runtime/context.js';
import { runPass } from '../../runtime/pass.js';
import { validationSlice } from '../../sampling/folds.js';
import type { ModelPlan } from '../../tuning/model-plan.js';

export interface Validation {
  totals: MetricTotals;
  /** Block by block. They are kept only where the plan says so, and it then bounds their number. */
  predictions: Float32Array[];
}

/** Scores a model on the rows that its fold holds out. Null when it saved a checkpoint. */
export function validate(
  context: ActivityContext,
  { dataset, validationShare: share, metric, target, keepsPredictions }: ModelPlan,
  fit: FitRequest & { fold: number },
  model: SingleModel,
): Promise<Validation | null> {
  const [learner, problem] = [learnerNamed(fit.learner), problemFor(dataset, fit.learner)];
  const selection = { fold: fit.fold, slices: [validationSlice(dataset.folds, fit.fold)], share };
  const scoreSets = <V extends View | null>(
    view: V,
    predict: (matrix: Matrix<CellsIn<V>>) => Float64Array,
  ): Promise<Validation | null> =>
    runPass(context, {
      parts: setsOf(context, dataset, view, selection),
      start: { totals: newTotals(target, [metric]), predictions: [] as Float32Array[] },
      add({ totals, predictions }, { label, weight, ...matrix }) {
        const prediction = predict(matrix);
        addRows(totals, { label, weight, prediction });
        if (keepsPredictions) predictions.push(new Float32Array(prediction));
      },
      // Any other learner is limited to the rows that memory holds, and its fit would be dear to repeat.
      checkpoint:
        learner.input === 'passes'
          ? fitArtifact('checkpoints', dataset, fit, model, metric, target, share, keepsPredictions)
          : null,
    });
  return learner.input === 'bins'
    ? scoreSets('bins', (matrix) => learner.predictBins(model, problem, matrix))
    : scoreSets(viewOf(fit.learner) && 'values', (matrix) => fittedKind.predict(model, problem, matrix));
}
