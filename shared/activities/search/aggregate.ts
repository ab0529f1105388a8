import { sum } from '../../arithmetic.js';
import { UserError } from '../../errors.js';
import { describeCombination } from '../../recipe/combinations.js';
import { deadlinesOf, type Deadlines } from '../../runs/budget.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { load, saveFirst } from '../../runtime/artifacts.js';
import { singleTask, type RunContext } from '../../runtime/tasks.js';
import { aggregateFolds } from '../../tuning/aggregate-folds.js';
import type { LeaderboardEntry } from '../../tuning/leaderboard-entry.js';
import { memoryWarnings } from '../../tuning/memory-warnings.js';
import { averagesFolds, completed, type ModelPlan } from '../../tuning/model-plan.js';
import {
  advantage,
  entryOf,
  errorOf,
  furthestAttempts,
  rank,
  secondsOf,
  summarizeFolds,
  wasSkipped,
  type ScoredStanding,
  type Standing,
} from '../../tuning/standings.js';
import { checkWinner } from '../../tuning/winner-checks.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { winnersOf, type Finalist, type Winner, type Winners } from '../artifacts/winners.js';
import { blendLeaders, type Blend } from './blending.js';
import { readFresh, replaySearches, storedPredictions, type LedgerEntry } from './trial-ledger.js';

/** A refit has more rows than a fold, and so takes longer and bears more rounds of boosting. */
const REFIT_COST = 1.7;
const REFIT_ROUNDS = 1.2;

/** The refit holds no rows out: it boosts for as long as early stopping found best in the folds. */
function finalistOf(plan: ModelPlan, standing: Standing, weight: number): Omit<Finalist, 'outOfFold'> {
  const { learner, trials, rowShare } = standing;
  if (averagesFolds(plan, standing)) {
    return {
      ...completed(plan, standing),
      weight,
      seconds: 0,
      averaged: { learner, params: standing.params, rowShare },
    };
  }
  const seconds = (REFIT_COST * secondsOf(standing)) / trials.length / rowShare;
  const stops = trials.flatMap((trial) => (trial.status === 'scored' ? (trial.bestIteration ?? []) : []));
  const rounds = Math.ceil((REFIT_ROUNDS * sum(stops)) / stops.length);
  const params = { ...completed(plan, standing).params };
  delete params.earlyStoppingRounds;
  // Folds with too few rows to hold any out have run every round, and so does the refit.
  if (stops.length > 0 && 'maxIter' in params)
    params.maxIter = Math.max(1, Math.min(Number(params.maxIter), rounds));
  return { learner, params, weight, seconds };
}

/** The baseline is a yardstick. It can win only where the recipe lists it, or lists nothing. */
function contendersAmong(plan: ModelPlan, standings: Standing[]): ScoredStanding[] {
  const listsBaseline = plan.combinations.some(({ learner }) => learner === 'baseline');
  const others = standings.filter(({ learner }) => learner !== 'baseline');
  const listed = listsBaseline ? standings : others;
  if (!listed.some(({ validation }) => validation)) {
    const failed = listed.find((standing) => errorOf(standing) !== undefined) ?? listed[0];
    const cause = errorOf(failed) ?? 'The time budget ran out. Raise it.';
    throw new UserError(
      'all-trials-failed',
      `${plan.spec.name}: every combination failed, so nothing was published. ${describeCombination(failed)}: ${cause}`,
    );
  }
  return rank(listsBaseline || !plan.spec.candidates ? standings : others, plan.metric);
}

/**
 * In a wide search the leader's score is flattered by having picked it, so a blend is set against a pick that is
 * cross-fitted like itself. An average varies less on new rows, and so has the benefit of the doubt.
 */
function blendWins(
  { spec, metric, dataset }: ModelPlan,
  { entry, bestSingle }: Blend,
  leader: ScoredStanding,
): boolean {
  // Folds in time differ too much for their spread to stand for noise.
  if (spec.candidates || dataset.folds.by === 'time')
    return advantage(metric, entry.validation.mean, leader.validation.mean) > 0;
  const gain = summarizeFolds(
    entry.validation.folds.map((score, fold) => advantage(metric, score, bestSingle.folds[fold])),
  );
  return gain.mean > (-2 * gain.std) / Math.sqrt(gain.folds.length);
}

async function chooseWinner(
  run: RunContext,
  plan: ModelPlan,
  ledger: LedgerEntry[],
  deadlines: Deadlines,
): Promise<Winner> {
  const attempts = await aggregateFolds(
    ledger.map(({ attempt, trials }) => ({ attempt, trials: trials.flatMap(({ result }) => result ?? []) })),
  );
  const standings = furthestAttempts(attempts);
  const ranked = contendersAmong(plan, standings);
  // Scores on a share of the rows count only if time ran out, or all went wrong, before the final round was done.
  const onAllRows = ranked.filter(({ rowShare }) => rowShare === 1);
  const contenders = attempts.some(wasSkipped) || onAllRows.length === 0 ? ranked : onAllRows;
  const [leader] = contenders;

  const finalist = (standing: Standing, weight: number): Finalist => ({
    ...finalistOf(plan, standing, weight),
    outOfFold: plan.keepsPredictions ? storedPredictions(run, plan, standing, ledger) : [],
  });
  const blend = plan.blend ? await blendLeaders(run, plan, contenders, ledger) : null;
  const blended = blend?.members.map(({ standing, weight }) => finalist(standing, weight)) ?? [];
  const refitEnds =
    Date.now() + (1000 * blended.reduce((sum, { seconds }) => sum + seconds, 0)) / run.settings.workers;
  const offered = blend && refitEnds <= deadlines.refit ? blend : null;
  const winning = offered && blendWins(plan, offered, leader) ? offered : null;

  // Whatever outscored the leader without being a contender comes after it, so that the first entry is the winner.
  const others = rank(standings, plan.metric).filter((standing) => standing !== leader);
  const entries = [leader, ...others, ...standings.filter(({ validation }) => !validation)].map(entryOf);
  if (offered) {
    const isWorse = ({ validation }: LeaderboardEntry): boolean =>
      !validation || advantage(plan.metric, offered.entry.validation.mean, validation.mean) > 0;
    const place = entries.findIndex(isWorse);
    entries.splice(winning ? 0 : place < 0 ? entries.length : place, 0, offered.entry);
  }
  const { learner, params, validation } = winning?.entry ?? leader;
  const winners = winning?.members.map(({ standing }) => standing) ?? [leader];
  return {
    best: { learner, params, validation, members: winning?.entry.members },
    finalists: winning ? blended : [finalist(leader, 1)],
    leaderboard: entries,
    warnings: [
      ...memoryWarnings(plan, standings),
      ...checkWinner({
        metric: plan.metric,
        candidates: plan.spec.candidates ?? [],
        standings: attempts,
        winners,
        validation,
      }),
    ],
  };
}

/** The baseline's folds count only where the recipe lists it. */
function countTrials(plans: ModelPlan[], ledgers: LedgerEntry[][], fresh: Set<string>): Winners['trials'] {
  const counted = plans.flatMap((plan, i) => {
    const listsBaseline = plan.combinations.some(({ learner }) => learner === 'baseline');
    const entries = ledgers[i].filter(({ attempt }) => listsBaseline || attempt.learner !== 'baseline');
    return [
      ...new Map(entries.flatMap(({ trials }) => trials.map((trial) => [trial.artifact, trial]))).values(),
    ];
  });
  const ran = counted.filter(({ result }) => result?.status !== 'skipped');
  return {
    total: ran.length,
    reused: ran.filter(({ artifact }) => !fresh.has(artifact)).length,
    failed: ran.filter(({ result }) => result?.status === 'failed').length,
  };
}

/** Ranks each model's combinations by their mean over the folds, and names its winner. A failed one cannot win. */
export const aggregateTrials = singleTask('trials', 'Aggregate the trials', async (run) => {
  const [request, plans, fresh] = await Promise.all([
    readRunRequest(run.store, run.runId),
    load(run, modelPlansOf(run)),
    readFresh(run),
  ]);
  const ledgers = await replaySearches(run, plans);
  const models = [];
  for (const [i, plan] of plans.entries())
    models.push(await chooseWinner(run, plan, ledgers[i], deadlinesOf(request)));
  await saveFirst(run, winnersOf(run), { models, trials: countTrials(plans, ledgers, fresh) });
  return {};
});
