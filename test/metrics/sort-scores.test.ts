import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sortScores } from '../../shared/metrics/sort-scores.js';

it('agrees with a stable comparison sort, also on scores that differ only in their last bits', () => {
  const near = (base: number) => fc.nat(1e6).map((steps) => base * (1 + steps * Number.EPSILON));
  const score = fc.oneof(fc.double({ noNaN: true }), fc.constantFrom(0, -0, 0.5), near(0.9), near(-3));
  const property = fc.property(fc.array(score, { maxLength: 600, size: 'max' }), (scores) => {
    const expected = [...scores.keys()].sort(
      (a, b) => Number(scores[a] < scores[b]) - Number(scores[a] > scores[b]),
    );
    expect([...sortScores(Float64Array.from([7, ...scores]).subarray(1))]).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});
