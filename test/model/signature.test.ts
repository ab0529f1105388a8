import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { ColumnType } from '../../shared/table/frame.js';
import { binEdges } from '../../shared/learners/trees/bin-edges.js';
import { describeInputs } from '../../shared/model/signature.js';
import { handMadeModel } from '../support/models.js';

/** How a model that was trained on these values describes their column. */
function described(values: number[], type: ColumnType = 'number') {
  const edges = binEdges(Float64Array.from(values));
  const counts = new Array<number>(edges.length + 2).fill(0);
  for (const value of values) counts[edges.filter((edge) => edge < value).length]++;
  const model = handMadeModel('run-1', {
    inputs: [{ name: 'x', type }],
    features: [{ kind: 'numeric', name: 'x', factors: [{ column: 'x' }], edges, center: values[0] }],
    distributions: [counts],
  });
  return describeInputs(model)[0];
}

it('offers whole numbers for a column of them, even if it is stored as decimals', () => {
  const columns = fc.array(fc.integer({ min: -30, max: 30 }), { minLength: 1 });
  fc.assert(
    fc.property(columns, (values) => {
      const { typical, range = [] } = described(values);
      expect([typical, ...range].filter((value) => !Number.isInteger(value))).toEqual([]);
    }),
    { seed: 1, examples: [[[1, 2, 2, 2, 5]], [[0, 10]]] },
  );
});

it('offers no negative count', () => {
  expect(described([0, 0, 0, 1, 9], 'integer')).toMatchObject({ typical: 0, range: [0, expect.any(Number)] });
});

it('keeps the decimals that a column has', () => {
  expect(described([2, 2.25, 2.5, 2.75, 3]).typical).toBe(2.5);
  expect(described([-73.98213, -73.98212, -73.98211]).typical).toBe(-73.98212);
});

it('spells times and booleans', () => {
  expect(described([19_723, 19_724, 19_725], 'date').typical).toBe('2024-01-02');
  expect(described([19_723, 19_723.25, 19_723.5], 'timestamp').typical).toBe('2024-01-01 06:00:00');
  expect([described([0, 0, 1], 'boolean').typical, described([0, 1, 1], 'boolean').typical]).toEqual([
    false,
    true,
  ]);
});
