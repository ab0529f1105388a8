import { fittedKind } from '../../learners/fitted.js';
import { problemOf } from '../../model/model-file.js';
import { thresholdOf } from '../../outputs/decision.js';
import type { DiagnosisInput, ModelDiagnostics } from '../types.js';
import { binaryCurves, calibrationCurve, multiclassCurves, regressionCurves } from './curves.js';
import { partialDependence } from './dependence.js';
import { bootstrapIntervals } from './intervals.js';
import { permutationImportance } from './permutation.js';
import { seededRandom } from './random.js';
import { rangeDiagnostics } from './ranges.js';

/** Measures what a report shows of a model. It is seeded by the recipe, and its work is bounded. */
export function diagnoseModel(input: DiagnosisInput): ModelDiagnostics {
  const { model, scored, sample } = input;
  const importance = fittedKind.importance(model.fitted, problemOf(model));
  const diagnostics: ModelDiagnostics = { scoredRows: scored.label.length, intervals: {}, importance };
  if (scored.label.length === 0) return diagnostics;

  const random = seededRandom(model.lineage.recipe.seed);
  diagnostics.intervals = bootstrapIntervals(
    scored,
    { rows: model.lineage.rows.test, metrics: model.metrics.test },
    random,
  );
  if (model.task === 'regression') diagnostics.regression = regressionCurves(scored);
  else diagnostics.calibration = calibrationCurve(scored);
  if (model.task === 'binary')
    diagnostics.binary = binaryCurves(scored, thresholdOf(model.outputs?.decision));
  if (model.outputs?.interval) diagnostics.ranges = rangeDiagnostics(scored);
  if (model.task === 'multiclass') diagnostics.multiclass = multiclassCurves(scored);

  const used = [...importance.keys()]
    .filter((feature) => importance[feature] > 0)
    .sort((a, b) => importance[b] - importance[a]);
  if (used.length === 0 || sample.matrix.rows < 2) return diagnostics;
  diagnostics.permutation = permutationImportance(input, used, random);
  diagnostics.dependence = partialDependence(
    input,
    diagnostics.permutation?.losses.map(({ feature }) => feature) ?? used,
  );
  return diagnostics;
}
