import { messageOf, UserError } from '../../errors.js';
import { fitInTime, problemFor, type FitRequest } from '../../fitting/fit.js';
import type { SingleModel } from '../../learners/fitted.js';
import { learnerNamed } from '../../learners/index.js';
import type { FitResult, Params } from '../../learners/types.js';
import { metricsOf } from '../../metrics/totals.js';
import { describeCombination } from '../../recipe/combinations.js';
import type { CombinationProgress } from '../../runs/types.js';
import { load, save, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, taskRunner, type RunContext } from '../../runtime/tasks.js';
import { concatCells } from '../../table/select-rows.js';
import type { ModelPlan } from '../../tuning/model-plan.js';
import type { TrialResult } from '../../tuning/standings.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { fitOf } from '../artifacts/fits.js';
import { predictionsOf } from '../artifacts/winners.js';
import { validate } from './validate.js';

export interface Trial {
  /** Complete parameters. */
  params: Params;
  /** The parameters as the recipe gives them. */
  given: Params;
  result: Artifact<TrialResult>;
  /** The rows of the progress display that it fills in. */
  combinations: number[];
}

/** One fit on one fold. It serves one trial, or with `sweep.share` all those whose model is contained in it. */
export interface TrialTask {
  model: number;
  fit: FitRequest & { fold: number };
  trials: Trial[];
  /** When the time budget stops the search, in milliseconds since the epoch. */
  deadline: number;
  /** Scored even if it is cut short, so that the shortest budget still gives a model. */
  essential: boolean;
  /** Stored for the refit stage, which would else fit it again. */
  keepsModel: boolean;
}

/** Where a result goes that another run might not repeat: one that time cut short, or an unexpected error. */
export function unrepeatable(run: RunContext, result: string): Artifact<TrialResult> {
  return ofRun(run, `trials/${result.slice(result.lastIndexOf('/') + 1)}`);
}

export const progressOf = (result: TrialResult): CombinationProgress['folds'][number] =>
  result.status === 'scored' ? result.score : result.status;

function chosenModel(
  plan: ModelPlan,
  { fit, trials }: TrialTask,
  trial: Trial,
  model: SingleModel,
): SingleModel {
  const learner = learnerNamed(fit.learner);
  return trials.length > 1 && learner.truncate
    ? learner.truncate(model, trial.params, problemFor(plan.dataset, fit.learner))
    : model;
}

/** Null when it saved a checkpoint. */
async function score(
  run: RunContext,
  plan: ModelPlan,
  task: TrialTask,
  trial: Trial,
  fitted: FitResult<SingleModel>,
  seconds: number,
): Promise<TrialResult | null> {
  const validation = await validate(run, plan, task.fit, chosenModel(plan, task, trial, fitted.model));
  if (!validation) return null;
  const value = metricsOf(validation.totals)[plan.metric] ?? null;
  if (value === null) {
    const cause =
      plan.dataset.task === 'regression'
        ? 'its target does not vary or its predictions are not finite'
        : 'its rows lack a class';
    const error = `${plan.metric} is undefined on fold ${task.fit.fold + 1}, as ${cause}. Use fewer folds, more rows or another metric.`;
    return { status: 'failed', error, seconds };
  }
  if (plan.keepsPredictions) {
    const result = fitted.paused ? unrepeatable(run, trial.result) : trial.result;
    await save(run, predictionsOf(result), concatCells(validation.predictions));
  }
  return {
    status: 'scored',
    score: value,
    converged: fitted.converged,
    bestIteration: fitted.bestIteration,
    seconds,
  };
}

/** After a checkpoint there is no result yet, so the trial is listed again. */
const GOES_ON = { results: [], repeatable: false };

async function runFit(
  run: RunContext,
  plan: ModelPlan,
  task: TrialTask,
): Promise<{ results: TrialResult[]; repeatable: boolean }> {
  const { fit, trials, deadline, essential } = task;
  const forAll = (result: TrialResult): TrialResult[] => trials.map(() => result);
  if (!essential && Date.now() >= deadline)
    return { results: forAll({ status: 'skipped', seconds: 0 }), repeatable: false };

  const timed = await fitInTime(run, plan.dataset, fit, deadline);
  const seconds = timed.seconds / trials.length;
  if (timed.ending === 'checkpoint') return GOES_ON;
  if (timed.ending === 'error') {
    return {
      results: forAll({ status: 'failed', error: messageOf(timed.error), seconds }),
      repeatable: timed.error instanceof UserError,
    };
  }
  if (timed.ending === 'deadline' && !essential)
    return { results: forAll({ status: 'skipped', seconds }), repeatable: false };

  if (task.keepsModel && timed.ending === 'finished') await save(run, fitOf(plan.dataset, fit), timed.result);
  const results = [];
  for (const trial of trials) {
    const result = await score(run, plan, task, trial, timed.result, seconds);
    if (!result) return GOES_ON;
    results.push(result);
  }
  return { results, repeatable: timed.ending === 'finished' };
}

/** Fits one combination of parameters on one fold, and scores it on the rows that the fold holds out. */
export const runTrial = taskRunner<TrialTask>(async (task, run) => {
  const plan = (await load(run, modelPlansOf(run)))[task.model];
  const { fit, trials } = task;
  const { results, repeatable } = await runFit(run, plan, task);
  await Promise.all(
    results.map((result, i) =>
      save(run, repeatable ? trials[i].result : unrepeatable(run, trials[i].result), result),
    ),
  );

  const name =
    trials.length === 1
      ? describeCombination({ ...fit, params: trials[0].given })
      : `${fit.learner}, ${trials.length} combinations`;
  return {
    label: `${plan.spec.name}: ${name}, fold ${fit.fold + 1}`,
    unfinished: results.length === 0,
    scores: results.flatMap((result, i) =>
      trials[i].combinations.map((combination) => ({
        combination,
        fold: fit.fold,
        score: progressOf(result),
      })),
    ),
  };
});
