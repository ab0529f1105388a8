import { learnerNamed } from '../../learners/index.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import type { CombinationProgress } from '../../runs/types.js';
import { contentKey } from '../../storage/content-key.js';
import { combinationId } from '../../tuning/standings.js';
import { aggregate, winnersOf } from './aggregate.js';
import { load, saveFirst, tryLoad, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, planner, type RunContext } from '../../runtime/tasks.js';
import { deadlinesOf } from './budget.js';
import { modelPlansOf, type ModelPlan } from './model-plan.js';
import { replaySearch, type LedgerEntry } from './trial-ledger.js';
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

/** The trials that this run had to fit itself, by round. All others were reused. */
const freshOf = (run: RunContext, tasks: TrialTask[]): Artifact<string[]> =>
  ofRun(run, `fresh/${contentKey(tasks.map(({ trials }) => trials[0].result))}`);

async function readFresh(run: RunContext): Promise<Set<string>> {
  const rounds = await run.store.list(ofRun(run, 'fresh/'));
  return new Set((await Promise.all(rounds.map(({ path }) => load<string[]>(run, path)))).flat());
}

/** Lists the next round of trials of every model. After the last round, it ranks them and names the winners. */
export const planTrials = planner<TrialTask>('trials', 'Plan the trials', async (run) => {
  const [request, plans] = await Promise.all([
    readRunRequest(run.store, run.runId),
    load(run, modelPlansOf(run)),
  ]);
  const deadlines = deadlinesOf(request);
  const ledgers = [];
  for (const plan of plans) ledgers.push(await replaySearch(run, plan));

  const { tasks: single, combinations } = openTrials(plans, ledgers, deadlines.search);
  const reused = ledgers.flat().flatMap(({ trials }) => trials.filter(({ result }) => result)).length;
  if (single.length === 0) {
    if (!(await tryLoad(run, winnersOf(run)))) {
      await saveFirst(
        run,
        winnersOf(run),
        await aggregate(run, plans, ledgers, await readFresh(run), deadlines),
      );
    }
    return { stage: 'trials', tasks: [], reused, combinations };
  }
  await saveFirst(
    run,
    freshOf(run, single),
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
    more: true,
  };
});
