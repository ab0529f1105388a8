import { expect, it } from 'vitest';
import { expandCandidate } from '../../shared/recipe/combinations.js';

const paramsOf = (candidate, seed = 1) =>
  expandCandidate({ learner: 'gbt', ...candidate }, seed).map(({ params }) => params);

it('tries every point of a grid', () => {
  expect(paramsOf({ params: { maxBins: 8 }, grid: { maxDepth: [1, 2], maxIter: [3, 4] } })).toEqual([
    { maxBins: 8, maxDepth: 1, maxIter: 3 },
    { maxBins: 8, maxDepth: 1, maxIter: 4 },
    { maxBins: 8, maxDepth: 2, maxIter: 3 },
    { maxBins: 8, maxDepth: 2, maxIter: 4 },
  ]);
});

it('draws whole numbers where a parameter needs them, and evenly on a log scale where asked', () => {
  const ranges = { maxDepth: { min: 2, max: 5 }, stepSize: { min: 0.0001, max: 1, log: true } };
  const drawn = paramsOf({ ranges, draws: 4000 });
  expect(new Set(drawn.map(({ maxDepth }) => maxDepth))).toEqual(new Set([2, 3, 4, 5]));
  expect(drawn.filter(({ stepSize }) => stepSize < 0.01).length / 4000).toBeCloseTo(0.5, 1);
  expect(paramsOf({ ranges, draws: 5 })).toEqual(drawn.slice(0, 5));
  expect(paramsOf({ ranges, draws: 5 }, 2)).not.toEqual(drawn.slice(0, 5));
});
