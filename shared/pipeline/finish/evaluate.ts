import { weightsOf } from '../../features/block.js';
import { encodeFeatures } from '../../features/encode.js';
import { quantiles } from '../../features/distribution.js';
import { concatCells, rowsWhere, takeCells } from '../../features/select-rows.js';
import { draw } from '../../features/split.js';
import { fittedKind, type FittedModel, type SingleModel } from '../../learners/fitted.js';
import { learnerNamed } from '../../learners/index.js';
import { outputCount, type FitResult, type Matrix } from '../../learners/types.js';
import { confusionMatrix } from '../../metrics/index.js';
import type { Metrics } from '../../metrics/types.js';
import { problemOf } from '../../model/model-file.js';
import { diagnoseModel } from '../../report/diagnosis/diagnose.js';
import type { DiagnosisInput, ModelDiagnostics } from '../../report/types.js';
import type { ModelResult } from '../../runs/types.js';
import { concatBatches, ScoreSheet, takeBatch, type ScoredBatch } from '../../tuning/score-sheet.js';
import { load, loadOnce, save } from '../artifacts.js';
import { assembleModel } from './assemble.js';
import type { RunContext } from '../batch.js';
import { prepareFit, problemFor } from '../search/fit.js';
import { modelPlansOf, type ModelPlan } from '../search/model-plan.js';
import { refitPlansOf, type RefitPlan } from '../search/refit.js';
import { readTestRows } from './test-rows.js';

/** A refitted winner and how it did on the test rows. */
export interface Evaluation {
  fitted: FittedModel;
  /** True when the time budget stopped the refit. */
  cutShort: boolean;
  details: Pick<ModelResult['best'], 'test' | 'confusion' | 'residuals' | 'iterations' | 'objectiveHistory'>;
  baseline: Metrics;
  diagnostics: ModelDiagnostics;
}

/** How many test rows are kept for curves, and how many for explanations. Metrics use all. */
const KEPT = { scored: 200_000, explained: 2000 };

async function joinFits(
  run: RunContext,
  { members }: RefitPlan,
): Promise<{ fitted: FittedModel; results: FitResult<SingleModel>[] }> {
  const results = [];
  const joined = [];
  for (const { weight, parts } of members) {
    const fits = await Promise.all(parts.map(async ({ output }) => (await loadOnce(run, output)).value));
    const models = fits.map(({ model }) => model);
    joined.push({
      weight,
      model:
        parts.length === 1
          ? models[0]
          : (learnerNamed(parts[0].fit.learner).joinParts?.(models) ?? models[0]),
    });
    results.push(...fits);
  }
  return { fitted: joined.length === 1 ? joined[0].model : { kind: 'blend', members: joined }, results };
}

interface TestScores extends Omit<DiagnosisInput, 'model'> {
  sheet: ScoreSheet;
  baseline: ScoreSheet;
  residualRange: { min: number; max: number };
}

/** Goes from raw columns to predictions the way a stored model does, not through the training blocks. */
async function scoreTestRows(
  run: RunContext,
  index: number,
  { dataset, seed }: ModelPlan,
  fitted: FittedModel,
): Promise<TestScores> {
  const problem = problemOf(dataset);
  const fitBaseline = await prepareFit(run, dataset, {
    learner: 'baseline',
    params: {},
    fold: null,
    share: 1,
    seed,
  });
  const constant = fitBaseline({ shouldPause: () => false }).model;
  const [sheet, baseline] = [new ScoreSheet(problem), new ScoreSheet(problem)];
  const residualRange = { min: Infinity, max: -Infinity };
  const scored: ScoredBatch[] = [];
  const explained = [
    {
      label: new Float64Array() as Float64Array,
      columns: dataset.features.map((): Float64Array => new Float64Array()),
    },
  ];

  for await (const { frame, hashes, label } of readTestRows(run, index)) {
    const matrix = encodeFeatures(dataset.features, frame);
    const batch = {
      label,
      weight: weightsOf(dataset, frame),
      prediction: fittedKind.predict(fitted, problem, matrix),
    };
    sheet.add(batch);
    baseline.add({
      ...batch,
      prediction: fittedKind.predict(constant, problemFor(dataset, 'baseline'), { ...matrix, columns: [] }),
    });
    for (let row = 0; dataset.task === 'regression' && row < frame.rows; row++) {
      residualRange.min = Math.min(residualRange.min, label[row] - batch.prediction[row]);
      residualRange.max = Math.max(residualRange.max, label[row] - batch.prediction[row]);
    }
    const sample = (size: number): Uint32Array =>
      rowsWhere(frame.rows, (row) => draw(hashes[row], 'statistics') * dataset.rows.test < size);
    scored.push(takeBatch(batch, sample(KEPT.scored), outputCount(problem)));
    const few = sample(KEPT.explained);
    explained.push({
      label: takeCells(label, few),
      columns: matrix.columns.map((column) => takeCells(column, few)),
    });
  }
  const label = concatCells(explained.map((part) => part.label));
  const matrix: Matrix = {
    rows: label.length,
    columns: dataset.features.map((_, i) => concatCells(explained.map(({ columns }) => columns[i]))),
  };
  return {
    sheet,
    baseline,
    residualRange,
    scored: concatBatches(problem, scored),
    sample: { matrix, label },
  };
}

function detailsOf({ sheet, scored, residualRange }: TestScores): Evaluation['details'] {
  const test = sheet.metrics();
  if (scored.label.length === 0) return { test };
  if (scored.task !== 'regression') return { test, confusion: confusionMatrix(sheet.rows()) };
  const [q1, median, q3] = quantiles(
    scored.label.map((actual, row) => actual - scored.prediction[row]),
    [0.25, 0.5, 0.75],
  );
  return { test, residuals: { min: residualRange.min, q1, median, q3, max: residualRange.max } };
}

/** Of one learner's fit. How many parts it was cut into depends on the machine, and must not show. */
function effortOf(
  parts: FitResult<SingleModel>[],
): Pick<Evaluation['details'], 'iterations' | 'objectiveHistory'> {
  const [{ iterations, objectiveHistory }, ...others] = parts;
  if (iterations === undefined) return { objectiveHistory };
  return {
    iterations: others.reduce((sum, part) => sum + (part.iterations ?? 0), iterations),
    objectiveHistory,
  };
}

/** Scores one refitted winner on the test rows, once. Nothing is chosen by that score. */
export async function testWinner(run: RunContext, index: number): Promise<void> {
  const plan = (await load(run, modelPlansOf(run)))[index];
  const refit = (await load(run, refitPlansOf(run)))[index];
  const { fitted, results } = await joinFits(run, refit);
  const scores = await scoreTestRows(run, index, plan, fitted);
  const details = { ...detailsOf(scores), ...(refit.members.length === 1 && effortOf(results)) };
  await save(run, refit.evaluation, {
    ...{ fitted, details, baseline: scores.baseline.metrics() },
    cutShort: results.some(({ paused }) => paused),
    diagnostics: diagnoseModel({ ...scores, model: await assembleModel(run, index, fitted, details.test) }),
  });
}
