import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { sortFinite } from '../../shared/metrics/distribution.js';
import { sum } from '../../shared/arithmetic.js';
import { association } from '../../shared/report/association.js';
import { boxOf, fitLine, histogramOf } from '../../shared/report/distribution.js';
import type { Html } from '../../shared/report/html.js';
import { columnHistogram } from '../../shared/report/sections/distributions.js';

describe('histogramOf', () => {
  it('accounts for every value, in a bounded number of bins', () => {
    const values = fc.array(
      fc.oneof(fc.integer({ min: -5, max: 5 }), fc.double({ min: -1e30, max: 1e30, noNaN: true })),
      { minLength: 1, maxLength: 400, size: 'max' },
    );
    fc.assert(
      fc.property(values, (numbers) => {
        const { counts, outside } = histogramOf(sortFinite(numbers));
        return sum(counts) + outside === numbers.length && counts.length <= 51;
      }),
      { seed: 1 },
    );
  });

  it('centres a bin on each whole number', () => {
    expect(histogramOf(sortFinite([1, 1, 2, 4]))).toEqual({
      start: 0.5,
      width: 1,
      counts: [2, 1, 0, 1],
      outside: 0,
    });
  });

  it('leaves out a far value instead of squeezing the rest into one bin', () => {
    const { counts, outside } = histogramOf(sortFinite([...Array(1000).keys(), 1e9]));
    expect(outside).toBeLessThanOrEqual(5);
    expect(counts.length).toBeGreaterThan(15);
  });
});

it("matches the published summaries of Anscombe's first set", () => {
  const x = [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5];
  const y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
  expect(fitLine(x, y)).toEqual({ slope: expect.closeTo(0.5001, 4), intercept: expect.closeTo(3.0001, 4) });
  expect(boxOf(sortFinite(x))).toEqual([4.5, 6.5, 9, 11.5, 13.5]);
  expect(fitLine([2, 2], [1, 3])).toBeNull();
});

it('finds a curve that a correlation would miss, and is not fooled by an identifier', () => {
  const values = Float64Array.from({ length: 1000 }, (_, row) => Math.sin(row));
  const label = values.map((value) => value ** 2);
  const codes = Int32Array.from(values.keys(), (row) => (row * 7919) % 499);
  expect(association({ name: 'x', type: 'number', values }, label, 0)).toBeGreaterThan(0.9);
  expect(
    association(
      { name: 'id', type: 'text', codes, dictionary: [] },
      label.toSorted().map((_, row) => Math.sin(row ** 2)),
      0,
    ),
  ).toBeLessThan(0.1);
});

it('gives every bin of a date column the same number of days', () => {
  const values = Float64Array.from({ length: 30 }, (_, day) => Date.UTC(2024, 3, 1 + day));
  const [chart] = columnHistogram({ name: 'day', type: 'date', values });
  const tops = [...(chart as Html).markup.matchAll(/V(\d+)H/g)].map(([, top]) => top);
  expect(tops).toEqual(new Array(30).fill('0'));
});
