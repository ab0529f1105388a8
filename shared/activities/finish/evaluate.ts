import { quantiles } from '../../metrics/distribution.js';
import type { FittedModel, SingleModel } from '../../learners/fitted.js';
import { learnerNamed } from '../../learners/index.js';
import type { FitResult } from '../../learners/types.js';
import { confusionOf, metricsOf } from '../../metrics/totals.js';
import type { Metrics } from '../../metrics/types.js';
import { diagnoseModel } from '../../report/diagnosis/diagnose.js';
import type { ModelDiagnostics } from '../../report/types.js';
import type { ModelResult } from '../../runs/types.js';
import { load, loadOnce, save } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { modelPlansOf } from '../search/model-plan.js';
import { refitPlansOf, type RefitPlan } from '../refit/refit.js';
import { assembleModel } from './assemble.js';
import { scoreTestRows, type TestScores } from './test-scores.js';

/** A refitted winner and how it did on the test rows. */
export interface Evaluation {
  fitted: FittedModel;
  /** True when the time budget stopped the refit. */
  cutShort: boolean;
  details: Pick<ModelResult['best'], 'test' | 'confusion' | 'residuals' | 'iterations' | 'objectiveHistory'>;
  baseline: Metrics;
  diagnostics: ModelDiagnostics;
}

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

function detailsOf({ totals, scored, residualRange }: TestScores): Evaluation['details'] {
  const test = metricsOf(totals);
  if (scored.label.length === 0) return { test };
  if (scored.task !== 'regression') return { test, confusion: confusionOf(totals) };
  const [q1, median, q3] = quantiles(
    scored.label.map((actual, row) => actual - scored.prediction[row]),
    [0.25, 0.5, 0.75],
  );
  return { test, residuals: { min: residualRange.min, q1, median, q3, max: residualRange.max } };
}

/** Of one learner's fit. How many parts it was cut into depends on the machine, and must not show. */
function effortOf(
  parts: FitResult<SingleModel>[],
): Pick<Evaluation['details'], 'iterations' | 'objectiveHistory'> {
  const [{ iterations, objectiveHistory }, ...others] = parts;
  if (iterations === undefined) return { objectiveHistory };
  return {
    iterations: others.reduce((sum, part) => sum + (part.iterations ?? 0), iterations),
    objectiveHistory,
  };
}

/** Scores one refitted winner on the test rows, once. Nothing is chosen by that score. */
export async function testWinner(run: RunContext, index: number): Promise<void> {
  const plan = (await load(run, modelPlansOf(run)))[index];
  const refit = (await load(run, refitPlansOf(run)))[index];
  const { fitted, results } = await joinFits(run, refit);
  const scores = await scoreTestRows(run, { index, plan, fitted, output: refit.evaluation });
  if (!scores) return;
  const details = { ...detailsOf(scores), ...(refit.members.length === 1 && effortOf(results)) };
  await save(run, refit.evaluation, {
    ...{ fitted, details, baseline: metricsOf(scores.baseline) },
    cutShort: results.some(({ paused }) => paused),
    diagnostics: diagnoseModel({ ...scores, model: await assembleModel(run, index, fitted, details.test) }),
  });
}
