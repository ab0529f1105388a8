// The stages of a training run. A planner lists the tasks whose output is not stored yet, and one activity does each.
import type { RunStatus } from '../shared/runs/types.js';
import { callActivity, type Flow } from './call.js';
import type { Run } from './run.js';

/** For work whose next tasks depend on the last ones: plans again until nothing is left. */
function* inRounds(run: Run, ...[planner, task]: Parameters<Run['fanOut']>): Flow<void> {
  for (let round = yield* run.plan(planner); round.count > 0; round = yield* run.plan(planner)) {
    yield* run.forEach(round, task);
  }
}

/** From files to blocks of features. */
export function* prepare(run: Run): Flow<{ finalFit: boolean }> {
  yield* run.fanOut('planScans', 'scanPartition');
  const { joins, splitsByTime, finalFit } = yield* run.call('settleSchema');
  if (joins) yield* inRounds(run, 'planJoins', 'joinPartition');
  if (splitsByTime) {
    yield* run.fanOut('planSurvey', 'cleanPartition');
    yield* run.call('settleTimes');
  }
  yield* build(run);
  return { finalFit };
}

/** From partitions to blocks. What is learned from labels is fitted once for each fold, before any trial. */
function* build(run: Run): Flow<void> {
  yield* run.fanOut('planCleaning', 'cleanPartition');
  yield* run.call('mergeStatistics');
  yield* run.fanOut('planBlocks', 'featurizeBlock');
  yield* run.fanOut('planLearning', 'learnFeatures');
}

/** Rounds of trials, one activity for each fold and combination; then each model's leaderboard and winner. */
export function* search(run: Run): Flow<void> {
  yield* inRounds(run, 'planTrials', 'runTrial');
  yield* run.call('aggregateTrials');
}

/** Each winner, and the baseline, on all training rows. */
export function* refit(run: Run): Flow<void> {
  yield* run.fanOut('planRefit', 'refitModel');
  yield* run.call('assembleModels');
}

/** Each model on its test rows, once. */
export function* evaluate(run: Run): Flow<void> {
  yield* run.fanOut('planEvaluation', 'evaluateModel');
}

/** The winners once more, with the test rows. Its evaluation has no rows to score, and takes the fingerprints. */
export function* fitOnAllRows(run: Run): Flow<void> {
  const final = run.finalPhase();
  yield* build(final);
  if (final.searchesAgain) yield* search(final);
  yield* refit(final);
  yield* evaluate(final);
}

/** Versions and promotions, then the report and the result. The charts come first, while the run can be cancelled. */
export function* publish(run: Run): Flow<{ status: RunStatus }> {
  yield* run.fanOut('planCharts', 'queryChart');
  yield* run.call('publishModels');
  return yield* callActivity(run.context, 'completeRun', { runId: run.runId });
}
