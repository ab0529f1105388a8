import { setsOf } from '../../fitting/training-data.js';
import { concatChunks } from '../../metrics/chunks.js';
import { cached, loadOnce, loadOrMake } from '../../runtime/artifacts.js';
import { readInTurn } from '../../runtime/pass.js';
import type { RunContext } from '../../runtime/tasks.js';
import { validationSlice } from '../../sampling/folds.js';
import { fitBlend, type FoldPredictions } from '../../tuning/blend-weights.js';
import type { LeaderboardEntry } from '../../tuning/leaderboard-entry.js';
import { effortOf, type ModelPlan } from '../../tuning/model-plan.js';
import { secondsOf, type ScoredStanding, type Validated } from '../../tuning/standings.js';
import { predictionsOf } from '../artifacts/winners.js';
import { trialsOf, type LedgerEntry } from './trial-ledger.js';

export interface Blend {
  entry: LeaderboardEntry & { validation: Validated };
  members: { standing: ScoredStanding; weight: number }[];
  /** The scores of picking one member for each fold by the other folds. */
  bestSingle: Validated;
}

/** Unlike learners gain most from blending, so no learner may fill the field. */
const FIELDS = {
  quick: { perLearner: 3, leaders: 8, steps: 10 },
  standard: { perLearner: 6, leaders: 14, steps: 20 },
  thorough: { perLearner: 10, leaders: 28, steps: 30 },
};

async function foldPredictions(
  run: RunContext,
  plan: ModelPlan,
  fold: number,
  results: string[],
): Promise<FoldPredictions> {
  const { dataset, validationShare: share } = plan;
  const chunks = [];
  const selection = { fold, slices: [validationSlice(dataset.folds, fold)], share };
  for await (const { label, weight } of readInTurn(run, setsOf(run, dataset, null, selection))) {
    chunks.push({ label, weight, prediction: new Float64Array() });
  }
  const members = await Promise.all(
    results.map(async (result) => (await loadOnce(run, predictionsOf(result))).value),
  );
  return { ...concatChunks(plan.target, chunks), members };
}

/** Null unless the best blend has at least two members. */
export async function blendLeaders(
  run: RunContext,
  plan: ModelPlan,
  ranked: ScoredStanding[],
  ledger: LedgerEntry[],
): Promise<Blend | null> {
  const field = FIELDS[effortOf(plan) ?? 'quick'];
  const withPredictions = new Set(
    ledger.flatMap(({ trials }) =>
      trials.filter(({ repeatable }) => repeatable).map(({ artifact }) => artifact),
    ),
  );
  const leaders = ranked
    .filter(
      ({ learner }, i) =>
        learner !== 'baseline' &&
        ranked.slice(0, i).filter((better) => better.learner === learner).length < field.perLearner,
    )
    .map((standing) => ({ standing, results: trialsOf(plan, standing).map(({ artifact }) => artifact) }))
    .filter(({ results }) => results.every((result) => withPredictions.has(result)))
    .slice(0, field.leaders);
  if (leaders.length < 2) return null;

  const artifact = cached<{ fitted: ReturnType<typeof fitBlend> }>(
    'blends',
    leaders.map(({ results }) => results),
    field.steps,
  );
  const { fitted } = await loadOrMake(run, artifact, async () => {
    const folds = [];
    for (let fold = 0; fold < plan.dataset.folds.count; fold++) {
      folds.push(
        await foldPredictions(
          run,
          plan,
          fold,
          leaders.map(({ results }) => results[fold]),
        ),
      );
    }
    return { fitted: fitBlend(folds, plan.metric, field.steps) };
  });
  const members = leaders
    .map(({ standing }, i) => ({ standing, weight: fitted?.weights[i] ?? 0 }))
    .filter(({ weight }) => weight > 0);
  if (!fitted || members.length < 2) return null;
  return {
    members,
    bestSingle: fitted.bestSingle,
    entry: {
      learner: 'blend',
      params: {},
      status: 'succeeded',
      rowShare: 1,
      validation: fitted.validation,
      seconds: Number(members.reduce((sum, { standing }) => sum + secondsOf(standing), 0).toFixed(3)),
      members: members.map(({ standing: { learner, params }, weight }) => ({ learner, params, weight })),
    },
  };
}
