import { fitArtifact, fitInTime, type FitRequest } from '../../fitting/fit.js';
import { learnerNamed } from '../../learners/index.js';
import { askedOutputs } from '../../recipe/answers.js';
import { deadlinesOf } from '../../runs/budget.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { cached, load, loadOrMake, save, stillToMake } from '../../runtime/artifacts.js';
import { planner, taskRunner, type RunContext } from '../../runtime/tasks.js';
import type { Settings } from '../../settings.js';
import type { ModelPlan } from '../../tuning/model-plan.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { refitPlansOf, type RefitPlan, type RefitTask } from '../artifacts/fits.js';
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

function planRefitOf(
  run: RunContext,
  plan: ModelPlan,
  model: number,
  finalists: Finalist[],
  deadline: number,
): RefitPlan {
  // What a deadline may cut short must not be taken for the whole by a later run.
  const scope = Number.isFinite(deadline) ? run.runId : null;
  const fits = finalists.map(({ learner, params }): FitRequest => ({
    learner,
    params,
    fold: null,
    share: plan.usedShare,
    seed: plan.seed,
  }));
  const members = finalists.map((finalist, i) => {
    const of = partCount(finalist, run.settings);
    const parts = Array.from({ length: of }, (_, index): RefitTask => {
      const fit = of === 1 ? fits[i] : { ...fits[i], part: { index, of } };
      return { model, fit, deadline, output: fitArtifact('fits', plan.dataset, fit, scope) };
    });
    return { weight: finalist.weight, parts };
  });
  const wholes = fits.map((fit, i) => [fitArtifact('fits', plan.dataset, fit, scope), finalists[i].weight]);
  const fit: FitRequest = { learner: 'baseline', params: {}, fold: null, share: 1, seed: plan.seed };
  const [asked, outOfFold] = [
    askedOutputs(plan.spec, plan.dataset.task),
    finalists.map((one) => one.outOfFold),
  ];
  return {
    members,
    baseline: { model, fit, deadline: Infinity, output: fitArtifact('fits', plan.dataset, fit, null) },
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
