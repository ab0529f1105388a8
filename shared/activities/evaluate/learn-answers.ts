import { checkIntervalRows, learnClassAnswers, type LearnedAnswers } from '../../evaluation/answers.js';
import { binMatrix } from '../../features/encode.js';
import { setsOf, viewOf } from '../../fitting/training-data.js';
import { mix, toUnit } from '../../hash.js';
import { MISSING_BIN, outputCount, type FeatureShape } from '../../learners/types.js';
import { concatChunks, takeChunk } from '../../metrics/chunks.js';
import { countedRows } from '../../metrics/totals.js';
import type { ScoredChunk, ScoredRows } from '../../metrics/types.js';
import { problemOf } from '../../model/model-file.js';
import { learnInterval, type IntervalRows } from '../../outputs/learn-interval.js';
import { askedOutputs } from '../../recipe/answers.js';
import { loadOnce } from '../../runtime/artifacts.js';
import { readInTurn } from '../../runtime/pass.js';
import type { RunContext } from '../../runtime/tasks.js';
import { validationSlice } from '../../sampling/folds.js';
import { concatCells, rowsWhere, takeCells } from '../../table/select-rows.js';
import type { ModelPlan } from '../../tuning/model-plan.js';
import type { Finalist } from '../artifacts/winners.js';

/** An interval is learned from at most so many rows and cells, which keeps it to some seconds. */
const INTERVAL_LIMITS = { rows: 100_000, cells: 5_000_000, fewestRows: 10_000 };

interface HeldOutBlock extends ScoredChunk {
  fold: number;
  columns: (Uint8Array | Float64Array)[];
}

/** Every training row that a fold held out, with what the winner predicted for it there. */
async function* heldOutBlocks(
  run: RunContext,
  { dataset, validationShare: share }: ModelPlan,
  finalists: Finalist[],
  view: ReturnType<typeof viewOf>,
): AsyncGenerator<HeldOutBlock> {
  const outputs = outputCount(problemOf(dataset));
  for (let fold = 0; fold < dataset.folds.count; fold++) {
    let blended: Float64Array | undefined;
    for (const { weight, outOfFold } of finalists) {
      const { value: own } = await loadOnce(run, outOfFold[fold]);
      blended ??= new Float64Array(own.length);
      for (let i = 0; i < own.length; i++) blended[i] += weight * own[i];
    }
    let rest = blended ?? new Float64Array();
    const selection = { fold, slices: [validationSlice(dataset.folds, fold)], share };
    for await (const { rows, label, weight, columns } of readInTurn(
      run,
      setsOf(run, dataset, view, selection),
    )) {
      yield { fold, label, weight, columns, prediction: rest.subarray(0, rows * outputs) };
      rest = rest.subarray(rows * outputs);
    }
  }
}

async function outOfFoldRows(run: RunContext, plan: ModelPlan, finalists: Finalist[]): Promise<ScoredRows> {
  const problem = problemOf(plan.dataset);
  const chunks = [];
  for await (const block of heldOutBlocks(run, plan, finalists, null))
    chunks.push(countedRows(problem, block));
  return concatChunks(problem, chunks);
}

/** Blocks hold only the forms that the candidates need, and none if the baseline is the only one. */
function binsOf(features: FeatureShape[], { columns }: HeldOutBlock, rows: Uint32Array): Uint8Array[] {
  if (columns.length === 0) return features.map(() => new Uint8Array(rows.length).fill(MISSING_BIN));
  const taken = columns.map((column) => takeCells(column, rows));
  if (taken.every((cells) => cells instanceof Uint8Array)) return taken;
  return binMatrix(features, { rows: rows.length, columns: taken as Float64Array[] }).columns;
}

async function intervalRows(run: RunContext, plan: ModelPlan, finalists: Finalist[]): Promise<IntervalRows> {
  const problem = problemOf(plan.dataset);
  const { features } = problem;
  const room = Math.min(
    INTERVAL_LIMITS.rows,
    Math.max(INTERVAL_LIMITS.fewestRows, INTERVAL_LIMITS.cells / features.length),
  );
  const share = room / (await outOfFoldRows(run, plan, finalists)).label.length;
  const view = plan.combinations.map(({ learner }) => viewOf(learner)).find(Boolean) ?? null;

  const parts: (ScoredChunk & { fold: Uint8Array; bins: Uint8Array[] })[] = [];
  for await (const block of heldOutBlocks(run, plan, finalists, view)) {
    // By chance and not by a stride, which could keep step with the order of the table.
    const seed = mix(mix(plan.seed, block.fold), parts.length);
    const rows = rowsWhere(
      block.label.length,
      (row) => (block.weight?.[row] ?? 1) > 0 && toUnit(mix(seed, row)) < share,
    );
    parts.push({
      ...takeChunk(block, rows, 1),
      fold: new Uint8Array(rows.length).fill(block.fold),
      bins: binsOf(features, block, rows),
    });
  }
  const fold = concatCells(parts.map((part) => part.fold));
  const columns = features.map((_, i) => concatCells(parts.map(({ bins }) => bins[i])));
  return { ...concatChunks(problem, parts), fold, bins: { rows: fold.length, columns } };
}

/** Learns a winner's calibration, threshold or interval, as far as its recipe asks for them. */
export async function learnAnswers(
  run: RunContext,
  plan: ModelPlan,
  finalists: Finalist[],
): Promise<LearnedAnswers> {
  const { spec, dataset, metric, seed, keepsPredictions } = plan;
  const [problem, asked] = [problemOf(dataset), askedOutputs(spec, dataset.task)];
  if (dataset.task !== 'regression') {
    const rows = keepsPredictions ? await outOfFoldRows(run, plan, finalists) : null;
    return learnClassAnswers({ ...asked, problem, metric, classWeights: dataset.classWeights }, rows);
  }
  const { coverage } = asked;
  if (coverage === undefined) return { outputs: {}, results: {}, warnings: [] };

  const rows = await intervalRows(run, plan, finalists);
  const warnings = checkIntervalRows(rows.label.length, coverage);
  const interval = learnInterval(rows, {
    problem,
    coverage,
    seed,
    checkCancelled: () => run.checkCancelled(),
  });
  return { outputs: { interval }, results: { interval: { coverage } }, warnings };
}
