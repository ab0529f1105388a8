import { quantiles } from '../../metrics/distribution.js';
import { confusionOf, metricsOf } from '../../metrics/totals.js';
import { diagnoseModel } from '../../report/diagnosis/diagnose.js';
import { load, save } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { refitPlansOf, type Evaluation } from '../artifacts/fits.js';
import { loadModelFile } from '../artifacts/model-file.js';
import { scoreTestRows, type TestScores } from './test-scores.js';

function detailsOf({ totals, scored, residualRange }: TestScores): Evaluation['details'] {
  const test = metricsOf(totals);
  if (scored.label.length === 0) return { test };
  if (scored.task !== 'regression') return { test, confusion: confusionOf(totals) };
  const [q1, median, q3] = quantiles(
    scored.label.map((actual, row) => actual - scored.prediction[row]),
    [0.25, 0.5, 0.75],
  );
  return { test, residuals: { min: residualRange.min, q1, median, q3, max: residualRange.max } };
}

/** Scores one model on the test rows, once. Nothing is chosen by that score. False when it saved a checkpoint. */
export async function testModel(run: RunContext, index: number): Promise<boolean> {
  const { dataset } = (await load(run, modelPlansOf(run)))[index];
  const { assembled, evaluation } = (await load(run, refitPlansOf(run)))[index];
  const [model, { baseline }] = [await loadModelFile(run, index), await load(run, assembled)];
  const scores = await scoreTestRows(run, { index, dataset, model, baseline }, evaluation);
  if (!scores) return false;
  await save(run, evaluation, {
    details: detailsOf(scores),
    baseline: metricsOf(scores.baseline),
    diagnostics: diagnoseModel({ ...scores, model }),
  });
  return true;
}
