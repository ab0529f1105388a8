import type { Warning } from '../../errors.js';
import type { ModelFile } from '../../model/model-file.js';
import type { ModelResult } from '../../runs/types.js';
import { load } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import type { ModelPlan } from '../../tuning/model-plan.js';
import { mergedOf, modelPlansOf } from '../artifacts/datasets.js';
import { refitPlansOf, type Assembled, type Evaluation } from '../artifacts/fits.js';
import { loadModelFile } from '../artifacts/model-file.js';
import { publishedOf } from '../artifacts/published.js';
import { winnersOf } from '../artifacts/winners.js';

function finalWarnings({ dataset, usedShare }: ModelPlan, { cutShort }: Assembled): Warning[] {
  const notes: [boolean, string, string][] = [
    [
      usedShare < 1,
      'sampled-to-fit',
      `Trained on a sample of ${usedShare} of the training rows, to fit in memory. Workers with more memory would use more.`,
    ],
    [
      cutShort,
      'refit-cut-short',
      'The time budget stopped the refit early, so the model may be weaker than its validation score. Raise the budget.',
    ],
    [
      dataset.rows.test === 0,
      'no-test-rows',
      'There are no test rows, so only the validation score is known. Use more data, or change "split".',
    ],
  ];
  return notes.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));
}

/** One published model's part in the run's result. */
export async function modelResultOf(
  run: RunContext,
  index: number,
): Promise<{ model: ModelFile; evaluation: Evaluation; result: ModelResult; warnings: Warning[] }> {
  const plan = (await load(run, modelPlansOf(run)))[index];
  const winner = (await load(run, winnersOf(run))).models[index];
  const merged = (await load(run, mergedOf(run))).models[index];
  const refit = (await load(run, refitPlansOf(run)))[index];
  const evaluation = await load(run, refit.evaluation);
  const assembled = await load(run, refit.assembled);
  const { warnings, asPublished, ...published } = (await load(run, publishedOf(run)))[index];

  const model = await loadModelFile(run, index, evaluation.details.test);
  const { task, metric, label } = model;
  const { coefficients, ...stored } = asPublished;
  const result: ModelResult = {
    task,
    target: label.column,
    metric,
    ...published,
    ...stored,
    classes: label.classes,
    ...evaluation.results,
    best: { ...winner.best, ...evaluation.details, ...assembled.effort, coefficients },
    baseline: evaluation.baseline,
    leaderboard: winner.leaderboard,
  };
  return {
    model,
    evaluation,
    result,
    warnings: [
      merged.warnings,
      winner.warnings,
      evaluation.warnings,
      finalWarnings(plan, assembled),
      warnings,
    ].flat(),
  };
}
