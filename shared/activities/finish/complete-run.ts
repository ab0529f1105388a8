import type { Warning } from '../../errors.js';
import { coefficientsOf } from '../../learners/linear/index.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { finishRun, readRunRequest } from '../../runs/lifecycle.js';
import { runPaths } from '../../runs/paths.js';
import { readBatches } from '../../runs/progress.js';
import type { ModelResult, RunStatus, SucceededRun } from '../../runs/types.js';
import { contentKey } from '../../storage/content-key.js';
import { winnersOf } from '../search/aggregate.js';
import { load } from '../../runtime/artifacts.js';
import { assembleModel } from './assemble.js';
import type { RunContext } from '../../runtime/tasks.js';
import { partitionsOf } from '../prepare/clean-plan.js';
import type { StepContext } from '../../runtime/context.js';
import type { Evaluation } from './evaluate.js';
import { mergedOf } from '../prepare/merge.js';
import { modelPlansOf, type ModelPlan } from '../search/model-plan.js';
import { publishWinner } from './publish.js';
import { refitPlansOf } from '../refit/refit.js';
import { writeReport } from './report.js';
import { sourceOf } from '../prepare/source.js';

function coefficientsIn(model: ModelFile): ModelResult['best']['coefficients'] {
  if (model.fitted.kind !== 'linear') return undefined;
  const sets = coefficientsOf(model.fitted, problemOf(model));
  return model.task === 'multiclass'
    ? sets.map((set, i) => ({ class: model.label.classes[i], ...set }))
    : sets;
}

function finalWarnings({ dataset, usedShare }: ModelPlan, { cutShort }: Evaluation): Warning[] {
  const notes: [boolean, string, string][] = [
    [
      usedShare < 1,
      'sampled-to-fit',
      `Trained on a sample of ${usedShare} of the training rows, to fit in memory. Workers with more memory would use more.`,
    ],
    [
      cutShort,
      'refit-cut-short',
      'The time budget stopped the final fit early, so the model may be weaker than its validation score. Raise the budget.',
    ],
    [
      dataset.rows.test === 0,
      'no-test-rows',
      'There are no test rows, so only the validation score is known. Use more data, or change "split".',
    ],
  ];
  return notes.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));
}

async function publishOne(
  run: RunContext,
  index: number,
): Promise<{ model: ModelFile; evaluation: Evaluation; result: ModelResult; warnings: Warning[] }> {
  const plan = (await load(run, modelPlansOf(run)))[index];
  const winner = (await load(run, winnersOf(run))).models[index];
  const merged = (await load(run, mergedOf(run))).models[index];
  const refit = (await load(run, refitPlansOf(run)))[index];
  const evaluation = await load(run, refit.evaluation);

  const model = await assembleModel(run, index, evaluation.fitted, evaluation.details.test);
  const entry = { model, dataset: plan.dataset, contentKey: contentKey(refit.evaluation) };
  const { warnings, ...published } = await publishWinner(run, entry);
  const { task, metric, label, features, lineage } = model;
  const result: ModelResult = {
    ...{ task, target: label.column, metric, ...published },
    ...{ features: features.map(({ name }) => name), classes: label.classes, rows: lineage.rows },
    best: { ...winner.best, ...evaluation.details, coefficients: coefficientsIn(model) },
    baseline: evaluation.baseline,
    leaderboard: winner.leaderboard,
  };
  return {
    model,
    evaluation,
    result,
    warnings: [merged.warnings, winner.warnings, finalWarnings(plan, evaluation), warnings].flat(),
  };
}

/** With several models, a warning says which of them it is about, and is given once. */
function mergeWarnings(models: { model: ModelFile; warnings: Warning[] }[]): Warning[] {
  const byMessage = new Map<string, { code: string; names: string[] }>();
  for (const { model, warnings } of models) {
    for (const { code, message } of warnings)
      byMessage.set(message, { code, names: [...(byMessage.get(message)?.names ?? []), model.name] });
  }
  return [...byMessage].map(([message, { code, names }]) => ({
    code,
    message: names.length === models.length ? message : `${names.join(', ')}: ${message}`,
  }));
}

/** Publishes every model, now that all are fitted and scored, and writes the report and the result. */
export async function completeRun(
  { runId }: { runId: string },
  context: StepContext,
): Promise<{ status: RunStatus }> {
  // Once the first model is published, a cancellation would leave the run half done.
  const run = { ...context, runId, checkCancelled: () => undefined };
  const { store } = run;
  const { recipe, trigger, startedAt } = await readRunRequest(store, runId);
  const published = [];
  for (const index of recipe.models.keys()) published.push(await publishOne(run, index));

  const { counts } = await load(run, mergedOf(run));
  const firstCleaning = (await readBatches(store, runId)).find(({ stage }) => stage === 'clean');
  const rejectedRows = counts.rejected > 0 ? store.locate(runPaths(runId).rejected) : undefined;
  const rejections = rejectedRows
    ? [
        {
          code: 'rows-rejected',
          message: `${counts.rejected} row(s) could not be read. The run's rejected.csv gives their lines and reasons.`,
        },
      ]
    : [];
  const result: SucceededRun = {
    ...{
      runId,
      status: 'succeeded',
      recipe: recipe.name,
      trigger,
      startedAt,
      finishedAt: new Date().toISOString(),
    },
    rows: counts,
    partitions: { total: (await load(run, partitionsOf(run))).length, reused: firstCleaning?.reused ?? 0 },
    trials: (await load(run, winnersOf(run))).trials,
    models: Object.fromEntries(published.map(({ model, result }) => [model.name, result])),
    warnings: [...(await load(run, sourceOf(run))).warnings, ...rejections, ...mergeWarnings(published)],
    report: store.locate(runPaths(runId).report),
    rejectedRows,
  };
  const models = published.map(({ model, evaluation }) => ({ model, diagnostics: evaluation.diagnostics }));
  const { status } = await finishRun(store, await writeReport(run, result, models));
  return { status };
}
