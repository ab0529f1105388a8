import { weightsOf } from '../../features/block.js';
import type { Dataset } from '../../features/dataset.js';
import type { FittedModel } from '../../learners/fitted.js';
import { outputCount } from '../../learners/types.js';
import { concatChunks, takeChunk } from '../../metrics/chunks.js';
import { addCoverage, noCoverage, type CoverageTotals } from '../../metrics/coverage.js';
import type { DecisionRule } from '../../metrics/cuts.js';
import { addRows, newTotals, type MetricTotals } from '../../metrics/totals.js';
import { testMetrics, type ScoredChunk } from '../../metrics/types.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { predictFrame } from '../../model/score-frame.js';
import type { DiagnosisInput } from '../../report/types.js';
import { beside } from '../../runtime/artifacts.js';
import { runPass } from '../../runtime/pass.js';
import type { RunContext } from '../../runtime/tasks.js';
import { markDrawn } from '../../sampling/split.js';
import { columnNamed } from '../../table/columns.js';
import type { Frame } from '../../table/frame.js';
import { concatCells, concatFrames, rowsMarked, takeCells, takeRows } from '../../table/select-rows.js';
import { testRowsOf, type TestRows } from './test-rows.js';

/** How many test rows are kept for curves or for segments, with at most so many predictions, and for explanations. */
const KEPT = { scored: 200_000, segmented: 1_000_000, predictions: 4_000_000, explained: 2000 };

/** Of all the test rows. */
interface TestTotals {
  totals: MetricTotals;
  baseline: MetricTotals;
  coverage: CoverageTotals;
  residualRange: { min: number; max: number };
}

interface TestState extends TestTotals {
  scored: ScoredChunk[];
  segments: Frame[];
  explained: { label: Float64Array; columns: Float64Array[] }[];
}

export interface TestScores extends TestTotals, Omit<DiagnosisInput, 'model'> {
  /** The segment columns of the scored rows. */
  segments: Frame;
}

interface Contestants {
  index: number;
  dataset: Dataset;
  model: ModelFile;
  baseline: FittedModel;
  /** The baseline follows the model's rule, by calling every row positive or none. */
  rule?: DecisionRule;
  segmentColumns: string[];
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
  { dataset, model, baseline, segmentColumns }: Contestants,
): void {
  const { matrix, outputs: answers } = predictFrame(model, frame);
  const truth = { label, weight: weightsOf(dataset, frame) };
  const chunk = { ...truth, ...answers };
  addRows(state.totals, chunk);
  const constant = { task: model.task, label: model.label, features: [], fitted: baseline };
  addRows(state.baseline, { ...truth, prediction: predictFrame(constant, frame).outputs.prediction });
  addCoverage(state.coverage, chunk);
  if (dataset.task === 'regression') widen(state.residualRange, label, answers.prediction);

  const sample = (size: number): Uint32Array =>
    rowsMarked(markDrawn(hashes, 'statistics', size / dataset.rows.test));
  const outputs = outputCount(problemOf(dataset));
  const kept = sample(
    Math.min(segmentColumns.length > 0 ? KEPT.segmented : KEPT.scored, KEPT.predictions / outputs),
  );
  state.scored.push(takeChunk(chunk, kept, outputs));
  if (segmentColumns.length > 0)
    state.segments.push(
      takeRows({ ...frame, columns: segmentColumns.map((name) => columnNamed(frame, name)) }, kept),
    );
  const few = sample(KEPT.explained);
  state.explained.push({
    label: takeCells(label, few),
    columns: matrix.columns.map((column) => takeCells(column, few)),
  });
}

/** Scores a winner and the baseline on every test row. Null when it saved a checkpoint beside `output`. */
export async function scoreTestRows(
  run: RunContext,
  contestants: Contestants,
  output: string,
): Promise<TestScores | null> {
  const { index, dataset, model, rule } = contestants;
  const [problem, none] = [problemOf(model), new Float64Array()];
  const state = await runPass<TestState, TestRows[]>(run, {
    parts: await testRowsOf(run, index),
    start: {
      totals: newTotals(problem, testMetrics(model)),
      baseline: newTotals({ ...problem, rule }, testMetrics(model)),
      coverage: noCoverage(),
      residualRange: { min: Infinity, max: -Infinity },
      scored: [],
      segments: [],
      explained: [{ label: none, columns: dataset.features.map(() => none) }],
    },
    add: (sums, chunks) => chunks.forEach((rows) => addTestRows(sums, rows, contestants)),
    // It counts partitions, which another run may cut differently.
    checkpoint: beside(output, run.runId),
  });
  if (!state) return null;

  const { scored, segments, explained, ...totals } = state;
  const label = concatCells(explained.map((part) => part.label));
  const columns = dataset.features.map((_, i) => concatCells(explained.map((part) => part.columns[i])));
  return {
    ...totals,
    scored: concatChunks(problem, scored),
    segments: segments.length > 0 ? concatFrames(segments) : { rows: 0, columns: [] },
    sample: { matrix: { rows: label.length, columns }, label },
  };
}
