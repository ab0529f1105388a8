import { expect, it } from 'vitest';
import { mix } from '../../../shared/hash.js';
import { weightedQuantile } from '../../../shared/learners/trees/losses/weighted-quantile.js';
import { sequence } from './tables.js';

it('finds the quantile of the sorted values, each repeated as often as it weighs', () => {
  for (let seed = 0; seed < 300; seed++) {
    const count = 1 + (mix(seed, 0) % (seed % 10 === 0 ? 3000 : 40));
    const values = sequence(count, (i) => mix(seed, i + 1) % (seed % 3 === 0 ? 4 : 1000));
    const weights = seed % 2 === 0 ? null : values.map((_, i) => 1 + (mix(~seed, i) % 3));
    const sorted = values.flatMap((value, i) => Array(weights?.[i] ?? 1).fill(value)).sort((a, b) => a - b);
    for (const share of [0.125, 0.5, 0.75, 0.99]) {
      const rank = share * sorted.length;
      const expected = (sorted[Math.ceil(rank) - 1] + sorted[Math.floor(rank)]) / 2;
      const found = weightedQuantile(Float64Array.from(values), weights && Float64Array.from(weights), share);
      expect(found).toBe(expected);
    }
  }
});
