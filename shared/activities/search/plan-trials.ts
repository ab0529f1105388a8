import { learnerNamed } from '../../learners/index.js';
import { deadlinesOf } from '../../runs/budget.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import type { CombinationProgress } from '../../runs/types.js';
import { load } from '../../runtime/artifacts.js';
import { planner } from '../../runtime/tasks.js';
import { contentKey } from '../../storage/content-key.js';
import { averagesFolds, type ModelPlan } from '../../tuning/model-plan.js';
import { combinationId } from '../../tuning/standings.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { noteFresh, replaySearches, type LedgerEntry } from './trial-ledger.js';
import { progressOf, type TrialTask } from './trial.js';

/** The trials of the current round that have no result yet, and the search so far for the progress display. */
function openTrials(
  plans: ModelPlan[],
  ledgers: LedgerEntry[][],
  deadline: number,
): { tasks: TrialTask[]; combinations: CombinationProgress[] } {
  const tasks = new Map<string, TrialTask>();
  const combinations: CombinationProgress[] = [];
  plans.forEach(({ spec, metric }, model) => {
    const rows = new Map<string, number>();
    const first = ledgers[model].find(({ attempt }) => attempt.learner !== 'baseline');
    for (const entry of ledgers[model]) {
      const { learner, params } = entry.attempt;
      const row = rows.get(combinationId(entry.attempt)) ?? combinations.length;
      rows.set(combinationId(entry.attempt), row);
      const folds = entry.trials.map(({ result }) => (result ? progressOf(result) : 'pending'));
      combinations[row] = { model: spec.name, metric, learner, params, folds };

      for (const { fit, artifact } of entry.trials.filter(({ result }) => !result)) {
        const essential = learner === 'baseline' || entry === first;
        const task = tasks.get(artifact) ?? {
          model,
          fit,
          deadline,
          essential,
          keepsModel: averagesFolds(plans[model], entry.attempt),
          trials: [{ params: fit.params, given: params, result: artifact, combinations: [] }],
        };
        task.trials[0].combinations.push(row);
        tasks.set(artifact, task);
      }
    }
  });
  return { tasks: [...tasks.values()], combinations };
}

/** Joins the trials of a fold that differ only in nested parameters into one fit, with the largest value of each. */
function shareFits(tasks: TrialTask[]): TrialTask[] {
  const shared = new Map<string, TrialTask>();
  for (const task of tasks) {
    const { model, fit } = task;
    const nested = learnerNamed(fit.learner).nestedParams?.(fit.params) ?? [];
    const key = contentKey(model, nested, {
      ...fit,
      params: Object.entries(fit.params).filter(([name]) => !nested.includes(name)),
    });
    const group = shared.get(key);
    if (!group) {
      shared.set(key, task);
      continue;
    }
    const largest = nested
      .filter((name) => name in fit.params)
      .map((name): [string, number] => [
        name,
        Math.max(Number(fit.params[name]), Number(group.fit.params[name])),
      ]);
    group.fit = { ...group.fit, params: { ...group.fit.params, ...Object.fromEntries(largest) } };
    group.trials.push(...task.trials);
  }
  return [...shared.values()];
}

/** Lists the next round of trials of every model. An empty list means that every search has ended. */
export const planTrials = planner<TrialTask>('trials', 'Plan the trials', async (run) => {
  const [request, plans] = await Promise.all([
    readRunRequest(run.store, run.runId),
    load(run, modelPlansOf(run)),
  ]);
  const ledgers = await replaySearches(run, plans);

  const { tasks: single, combinations } = openTrials(plans, ledgers, deadlinesOf(request).search);
  const reused = ledgers.flat().flatMap(({ trials }) => trials.filter(({ result }) => result)).length;
  if (single.length === 0) return { stage: 'trials', tasks: [], reused, combinations };
  await noteFresh(
    run,
    single.map(({ trials }) => trials[0].result),
  );
  const tasks = request.recipe.sweep?.share ? shareFits(single) : single;
  // Grids mostly ascend in cost, and starting with the longest trials leaves no worker idle at the end. Under a
  // budget the cheapest go first, so that there is soon something to return.
  return {
    stage: 'trials',
    tasks: request.recipe.budget === undefined ? tasks.reverse() : tasks,
    reused,
    combinations,
  };
});
