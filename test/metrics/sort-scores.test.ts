import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sortScores } from '../../shared/metrics/sort-scores.js';

it('agrees with a stable comparison sort, on scores of any size and on those that differ in their last bits', () => {
  const near = (base: number) => fc.nat(1e6).map((steps) => base * (1 + steps * Number.EPSILON));
  const anyScore = fc.double({ noNaN: true, noDefaultInfinity: true });
  const score = fc.oneof(anyScore, fc.constantFrom(0, -0, 0.5), near(0.9), near(-3));
  const property = fc.property(fc.array(score, { maxLength: 600, size: 'max' }), (scores) => {
    const expected = [...scores.keys()].sort(
      (a, b) => Number(scores[a] < scores[b]) - Number(scores[a] > scores[b]),
    );
    const items = { scores: Float64Array.from(scores), tags: Float64Array.from(scores.keys()) };
    sortScores(items, structuredClone(items));
    expect([...items.tags]).toEqual(expected);
    expect([...items.scores]).toEqual(expected.map((row) => scores[row]));
  });
  fc.assert(property, { seed: 1 });
});
