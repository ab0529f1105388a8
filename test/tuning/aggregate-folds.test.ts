import fc from 'fast-check';
import { expect, it } from 'vitest';
import { aggregateFolds } from '../../shared/tuning/aggregate-folds.js';
import { standingOf } from '../../shared/tuning/standings.js';

it('gives the leaderboard the very scores that steered the search', async () => {
  const scored = fc
    .double({ min: -1e6, max: 1e6, noNaN: true })
    .map((score) => ({ status: 'scored', score: score + 0, seconds: 1 }));
  const trial = fc.oneof({ arbitrary: scored, weight: 9 }, fc.constant({ status: 'skipped', seconds: 0 }));
  const attempt = { learner: 'linear', params: {}, rowShare: 1 };
  const property = fc.asyncProperty(
    fc.array(fc.array(trial, { minLength: 1, maxLength: 6 })),
    async (search) => {
      const standings = await aggregateFolds(search.map((trials) => ({ attempt, trials })));
      expect(standings).toEqual(search.map((trials) => standingOf(attempt, trials)));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
