import { expect, it } from 'vitest';
import { formatLeaderboard } from '../../local/cli/leaderboard-text.js';
import type { LeaderboardEntry } from '../../shared/tuning/leaderboard-entry.js';

const WINNER = {
  maxLeaves: 16,
  featureSubsetStrategy: 0.25,
  minInstancesPerNode: 5,
  subsamplingRate: 0.8,
  regLambda: 0.01,
  minChildWeight: 0.001,
  stepSize: 0.1,
  maxIter: 1000,
  earlyStoppingRounds: 25,
};

function entry(
  params: LeaderboardEntry['params'],
  changes: Partial<LeaderboardEntry> = {},
): LeaderboardEntry {
  const validation = { mean: 0.9, std: 0.01, folds: [0.89, 0.9, 0.91] };
  return {
    learner: 'newton-boost',
    params,
    status: 'succeeded',
    rowShare: 1,
    validation,
    seconds: 1,
    ...changes,
  };
}

const leaderboard = [
  entry(WINNER),
  entry({ ...WINNER, stepSize: 0.02 }, { status: 'eliminated', rowShare: 0.25 }),
  entry({ maxLeaves: 16, stepSize: 0.1, maxIter: 50 }),
  entry({}, { learner: 'baseline' }),
];

it.each([60, 80, 120])("fits %i columns, with all of the winner's parameters", (width) => {
  const text = formatLeaderboard({ leaderboard, metric: 'auc' }, width);
  expect(text.split('\n').filter((line) => line.length > width)).toEqual([]);
  const [, winner] = text.split(/\n +\d /);
  expect(winner.match(/\w+=\S+/g)).toEqual(Object.entries(WINNER).map(([name, value]) => `${name}=${value}`));
});

it("tells an entry by how it differs from its learner's best, unless it leaves a parameter unset", () => {
  const text = formatLeaderboard({ leaderboard, metric: 'auc' }, 120);
  expect(text).toMatch(/^ +2 .* s {2}as #1, but stepSize=0.02 \(on 25% of the rows\)$/m);
  expect(text).toMatch(/^ +3 .* s {2}maxLeaves=16 stepSize=0.1 maxIter=50$/m);
});
