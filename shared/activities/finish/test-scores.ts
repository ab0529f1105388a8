import { weightsOf } from '../../features/block.js';
import type { Dataset } from '../../features/dataset.js';
import { encodeFeatures } from '../../features/encode.js';
import { concatCells, rowsMarked, takeCells } from '../../table/select-rows.js';
import { markDrawn } from '../../sampling/split.js';
import { fittedKind, type FittedModel } from '../../learners/fitted.js';
import { outputCount } from '../../learners/types.js';
import { concatBatches, takeBatch } from '../../metrics/batches.js';
import { addRows, newTotals, type MetricTotals } from '../../metrics/totals.js';
import type { ScoredBatch } from '../../metrics/types.js';
import { problemOf } from '../../model/model-file.js';
import type { DiagnosisInput } from '../../report/types.js';
import { beside } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { runPass } from '../../runtime/pass.js';
import { prepareFit, problemFor } from '../search/fit.js';
import type { ModelPlan } from '../search/model-plan.js';
import { testRowsOf, type TestRows } from './test-rows.js';

/** How many test rows are kept for curves, with at most so many predictions, and how many for explanations. */
const KEPT = { scored: 200_000, predictions: 4_000_000, explained: 2000 };

/** Of all the test rows. */
interface TestTotals {
  totals: MetricTotals;
  baseline: MetricTotals;
  residualRange: { min: number; max: number };
}

interface TestState extends TestTotals {
  scored: ScoredBatch[];
  explained: { label: Float64Array; columns: Float64Array[] }[];
}

export type TestScores = TestTotals & Omit<DiagnosisInput, 'model'>;

interface Contestants {
  dataset: Dataset;
  fitted: FittedModel;
  constant: FittedModel;
}

function widen(range: TestTotals['residualRange'], label: Float64Array, prediction: Float64Array): void {
  for (let row = 0; row < label.length; row++) {
    range.min = Math.min(range.min, label[row] - prediction[row]);
    range.max = Math.max(range.max, label[row] - prediction[row]);
  }
}

/** Goes from raw columns to predictions the way a stored model does, not through the training blocks. */
function addTestRows(
  state: TestState,
  { frame, hashes, label }: TestRows,
  { dataset, fitted, constant }: Contestants,
): void {
  const [problem, matrix] = [problemOf(dataset), encodeFeatures(dataset.features, frame)];
  const prediction = fittedKind.predict(fitted, problem, matrix);
  const batch = { label, weight: weightsOf(dataset, frame), prediction };
  addRows(state.totals, batch);
  addRows(state.baseline, {
    ...batch,
    prediction: fittedKind.predict(constant, problemFor(dataset, 'baseline'), { ...matrix, columns: [] }),
  });
  if (dataset.task === 'regression') widen(state.residualRange, label, prediction);

  const sample = (size: number): Uint32Array =>
    rowsMarked(markDrawn(hashes, 'statistics', size / dataset.rows.test));
  const outputs = outputCount(problem);
  state.scored.push(takeBatch(batch, sample(Math.min(KEPT.scored, KEPT.predictions / outputs)), outputs));
  const few = sample(KEPT.explained);
  state.explained.push({
    label: takeCells(label, few),
    columns: matrix.columns.map((column) => takeCells(column, few)),
  });
}

/** Scores a winner and the baseline on every test row. Null when it saved a checkpoint beside `output`. */
export async function scoreTestRows(
  run: RunContext,
  { index, plan, fitted, output }: { index: number; plan: ModelPlan; fitted: FittedModel; output: string },
): Promise<TestScores | null> {
  const { dataset, seed } = plan;
  const fitBaseline = await prepareFit(run, dataset, {
    learner: 'baseline',
    params: {},
    fold: null,
    share: 1,
    seed,
  });
  if (!fitBaseline) return null;
  const contestants = { dataset, fitted, constant: fitBaseline({ shouldPause: () => false }).model };
  const [problem, none] = [problemOf(dataset), new Float64Array()];
  const state = await runPass<TestState, TestRows[]>(run, {
    parts: await testRowsOf(run, index),
    start: {
      totals: newTotals(problem),
      baseline: newTotals(problem),
      residualRange: { min: Infinity, max: -Infinity },
      scored: [],
      explained: [{ label: none, columns: dataset.features.map(() => none) }],
    },
    add: (sums, batches) => batches.forEach((rows) => addTestRows(sums, rows, contestants)),
    // It counts partitions, which another run may cut differently.
    checkpoint: beside(output, run.runId),
  });
  if (!state) return null;

  const { scored, explained, ...totals } = state;
  const label = concatCells(explained.map((part) => part.label));
  const columns = dataset.features.map((_, i) => concatCells(explained.map((part) => part.columns[i])));
  return {
    ...totals,
    scored: concatBatches(problem, scored),
    sample: { matrix: { rows: label.length, columns }, label },
  };
}
