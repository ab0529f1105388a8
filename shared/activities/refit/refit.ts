import { fitInTime, type FitRequest } from '../../fitting/fit.js';
import { learnerNamed } from '../../learners/index.js';
import { askedOutputs } from '../../recipe/answers.js';
import { deadlinesOf } from '../../runs/budget.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { cached, load, loadOrMake, save, stillToMake } from '../../runtime/artifacts.js';
import { planner, taskRunner, type RunContext } from '../../runtime/tasks.js';
import type { Settings } from '../../settings.js';
import { foldFit, shareFor, type ModelPlan } from '../../tuning/model-plan.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { fitOf, refitPlansOf, type RefitPlan, type RefitTask } from '../artifacts/fits.js';
import { winnersOf, type Finalist } from '../artifacts/winners.js';

/** A shorter fit is not worth another activity. */
const MIN_PART_SECONDS = 0.1;
/** Longer fits are cut into more parts than this machine has workers, so that other machines can take some. */
const MAX_PART_SECONDS = 60;

function partCount({ learner, params, seconds }: Finalist, { workers }: Settings): number {
  if (!learnerNamed(learner).joinParts) return 1;
  const wanted = Math.max(
    Math.min(workers, Math.floor(seconds / MIN_PART_SECONDS)),
    Math.ceil(seconds / MAX_PART_SECONDS),
  );
  return Math.max(1, Math.min(wanted, Number(params.numTrees)));
}

/** A finalist's fit on all rows, or one on each fold. */
function fitsOf(plan: ModelPlan, { learner, params, averaged }: Finalist): FitRequest[] {
  if (averaged)
    return Array.from({ length: plan.dataset.folds.count }, (_, fold) => foldFit(plan, averaged, fold));
  return [{ learner, params, fold: null, share: shareFor(plan, { learner, params }), seed: plan.seed }];
}

function planRefitOf(
  run: RunContext,
  plan: ModelPlan,
  model: number,
  finalists: Finalist[],
  deadline: number,
): RefitPlan {
  const fits = finalists.flatMap((finalist) =>
    fitsOf(plan, finalist).map((fit, _, { length }) => ({ fit, finalist, weight: finalist.weight / length })),
  );
  // A fold model is a trial's, and so is whole. It is fitted again only if the cache has lost it.
  const taskOf = (fit: FitRequest): RefitTask =>
    fit.fold === null && Number.isFinite(deadline)
      ? { model, fit, deadline, output: fitOf(plan.dataset, fit, run.runId) }
      : { model, fit, deadline: Infinity, output: fitOf(plan.dataset, fit) };
  const members = fits.map(({ fit, finalist, weight }) => {
    const of = partCount(finalist, run.settings);
    const parts = Array.from({ length: of }, (_, index) =>
      taskOf(of === 1 ? fit : { ...fit, part: { index, of } }),
    );
    return { weight, parts };
  });
  const wholes = fits.map(({ fit, weight }) => [taskOf(fit).output, weight]);
  const fit: FitRequest = { learner: 'baseline', params: {}, fold: null, share: 1, seed: plan.seed };
  const [asked, outOfFold] = [
    askedOutputs(plan.spec, plan.dataset.task),
    finalists.map((one) => one.outOfFold),
  ];
  return {
    members,
    baseline: { model, fit, deadline: Infinity, output: fitOf(plan.dataset, fit) },
    assembled: cached('models', wholes),
    evaluation: cached('evaluations', wholes, plan.metric, plan.target, plan.spec.segments, asked, outOfFold),
  };
}

/** Lists the fits of the winners that are not stored yet. A fit that saved a checkpoint is listed again. */
export const planRefit = planner<RefitTask>('refit', 'Plan the refit', async (run) => {
  const refits = await loadOrMake(run, refitPlansOf(run), async () => {
    const deadline = deadlinesOf(await readRunRequest(run.store, run.runId)).refit;
    const [plans, { models }] = await Promise.all([load(run, modelPlansOf(run)), load(run, winnersOf(run))]);
    return plans.map((plan, i) => planRefitOf(run, plan, i, models[i].finalists, deadline));
  });
  const partsOf = (plans: RefitPlan[]): RefitTask[] => [
    ...new Map(
      plans
        .flatMap(({ members, baseline }) => [...members.flatMap(({ parts }) => parts), baseline])
        .map((part) => [part.output, part]),
    ).values(),
  ];
  const unassembled = await stillToMake(run, refits, ({ assembled }) => [assembled]);
  const tasks = await stillToMake(run, partsOf(unassembled), ({ output }) => [output]);
  return { stage: 'refit', tasks, reused: partsOf(refits).length - tasks.length };
});

/** Fits a winner, or a part of one, on all training rows. */
export const refitModel = taskRunner<RefitTask>(async ({ model, fit, output, deadline }, run) => {
  const { spec, dataset } = (await load(run, modelPlansOf(run)))[model];
  const timed = await fitInTime(run, dataset, fit, deadline);
  if (timed.ending === 'error') throw timed.error;
  if (timed.ending !== 'checkpoint') await save(run, output, timed.result);
  return {
    unfinished: timed.ending === 'checkpoint',
    label: `${spec.name}: ${fit.learner}${fit.part ? `, part ${fit.part.index + 1} of ${fit.part.of}` : ''}`,
  };
});
