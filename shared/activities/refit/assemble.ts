import type { FittedModel, SingleModel } from '../../learners/fitted.js';
import { learnerNamed } from '../../learners/index.js';
import type { FitResult } from '../../learners/types.js';
import { load, loadOnce, save, stillToMake } from '../../runtime/artifacts.js';
import { singleTask, type RunContext } from '../../runtime/tasks.js';
import { refitPlansOf, type Assembled, type RefitPlan } from '../artifacts/fits.js';

async function joinFits(
  run: RunContext,
  { members }: RefitPlan,
): Promise<{ fitted: FittedModel; results: FitResult<SingleModel>[] }> {
  const results = [];
  const joined = [];
  for (const { weight, parts } of members) {
    const fits = await Promise.all(parts.map(async ({ output }) => (await loadOnce(run, output)).value));
    const models = fits.map(({ model }) => model);
    joined.push({
      weight,
      model:
        parts.length === 1
          ? models[0]
          : (learnerNamed(parts[0].fit.learner).joinParts?.(models) ?? models[0]),
    });
    results.push(...fits);
  }
  return { fitted: joined.length === 1 ? joined[0].model : { kind: 'blend', members: joined }, results };
}

/** Of one learner's fit. How many parts it was cut into depends on the machine, and must not show. */
function effortOf(parts: FitResult<SingleModel>[]): Assembled['effort'] {
  const [{ iterations, objectiveHistory }, ...others] = parts;
  if (iterations === undefined) return { objectiveHistory };
  return {
    iterations: others.reduce((sum, part) => sum + (part.iterations ?? 0), iterations),
    objectiveHistory,
  };
}

async function assemble(run: RunContext, refit: RefitPlan): Promise<Assembled> {
  const { fitted, results } = await joinFits(run, refit);
  return {
    fitted,
    baseline: (await load(run, refit.baseline.output)).model,
    cutShort: results.some(({ paused }) => paused),
    effort: refit.members.length === 1 ? effortOf(results) : {},
  };
}

/** Joins the parts and the members of each winner into one model. */
export const assembleModels = singleTask('refit', 'Assemble the models', async (run) => {
  const refits = await load(run, refitPlansOf(run));
  for (const refit of await stillToMake(run, refits, ({ assembled }) => [assembled])) {
    await save(run, refit.assembled, await assemble(run, refit));
  }
  return {};
});
