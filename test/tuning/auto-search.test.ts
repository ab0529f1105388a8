import { describe, expect, it } from 'vitest';
import { learnerNamed } from '../../shared/learners/index.js';
import { autoSearch } from '../../shared/tuning/auto-search.js';
import { objectivesFor } from '../../shared/tuning/search-table.js';
import { standingOf } from '../../shared/tuning/standings.js';
import { randomStream } from '../support/training.js';

/** The rounds of a search whose trials give random scores. */
function roundsOf(effort, { rows = 5000, classCount = 0, seed = 1 }) {
  const features = Array.from({ length: 12 }, (_, i) => ({
    kind: 'numeric',
    name: `x${i}`,
    edges: [0],
    center: 0,
  }));
  const problem = { task: classCount ? 'multiclass' : 'regression', classCount, features };
  const search = autoSearch(
    { problem, rows, labelDeviation: 1, objectives: [{}], admits: () => true },
    classCount ? 'logLoss' : 'rmse',
    effort,
  );
  const random = randomStream(seed);
  const trial = () => ({ status: 'scored', score: 1 + random() / 10, bestIteration: 80, seconds: 1 });
  const rounds = [];
  for (let next = search.next(); !next.done;) {
    rounds.push(next.value);
    next = search.next(next.value.map((attempt) => standingOf(attempt, Array.from({ length: 5 }, trial))));
  }
  return rounds;
}

describe.each(['quick', 'standard', 'thorough'])('a %s search', (effort) => {
  it.each([{}, { rows: 3e6, seed: 2 }, { classCount: 20, seed: 3 }])(
    'asks for valid fits, and ends on all rows: %o',
    (table) => {
      const rounds = roundsOf(effort, table);
      for (const { learner, params } of rounds.flat()) learnerNamed(learner).params.parse(params);
      expect(rounds.at(-1).map(({ rowShare }) => rowShare)).toEqual(rounds.at(-1).map(() => 1));
      expect(rounds.at(-1).map(({ learner }) => learner)).toContain('newton-boost');
    },
  );
});

it('is thorough in some hundreds of trials, and at most four rounds', () => {
  const rounds = roundsOf('thorough', {});
  expect(rounds.length).toBeLessThanOrEqual(4);
  expect(5 * rounds.flat().length).toBeGreaterThan(200);
});

it.each([
  ['a count', { labelMin: 0, labelsAreWhole: true }, ['poisson']],
  ['a skewed price', { labelMin: 5, labelSkew: 4 }, ['gamma']],
  ['a skewed amount with zeros', { labelMin: 0, labelSkew: 4 }, ['tweedie']],
  ['a skewed balance below zero', { labelMin: -1, labelSkew: 4 }, []],
  ['an even quantity', { labelMin: 5 }, []],
])('tries the losses that suit %s', (_, label, losses) => {
  const dataset = { task: 'regression', labelSkew: 0, labelsAreWhole: false, labelDeviation: 3, ...label };
  expect(objectivesFor(dataset, {}, {})).toEqual([{}, ...losses.map((lossType) => ({ lossType }))]);
});
