import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { binEdges, binValues, evenCuts } from '../../../shared/learners/trees/bin-edges.js';

const sequence = (length: number, at: (i: number) => number) =>
  Float64Array.from({ length }, (_, i) => at(i));

describe('binEdges', () => {
  it('cuts midway between all neighbours when there are few, and ignores NaN', () => {
    expect(binEdges(Float64Array.of(0.2, NaN, 0.1, 0.2, 3))).toEqual([0.15, 1.6]);
    expect(binEdges(Float64Array.of(20180130, 20180131))).toEqual([20180130.5]);
    expect(binEdges(Float64Array.of(0, -0, NaN))).toEqual([]);
    expect(binEdges(new Float64Array(0))).toEqual([]);
  });

  it('gives any distinct doubles their own bins, with edges that survive JSON', () => {
    fc.assert(
      fc.property(fc.array(fc.double({ noNaN: true, min: -1e308 }), { maxLength: 60 }), (list) => {
        const values = Float64Array.from(list);
        const edges = binEdges(values);
        expect(JSON.parse(JSON.stringify(edges))).toEqual(edges);
        expect(new Set(binValues(values, edges)).size).toBe(new Set(list).size);
      }),
      { seed: 1 },
    );
  });

  it.each([0, 5000.5, 1e6])('spends one bin on a value (%d) that nine rows in ten have', (common) => {
    const values = sequence(50_000, (i) => (i % 10 === 0 ? 1 + i / 5 : common));
    const edges = binEdges(values);
    expect(edges.length).toBeGreaterThan(250);
    expect(edges.length).toBeLessThan(255);
    const bins = binValues(values, edges);
    expect(bins.filter((bin) => bin === bins[1])).toHaveLength(45_000);
  });

  it('narrows the bins in the tails', () => {
    const edges = binEdges(sequence(60_000, (i) => i));
    expect(60_000 - edges[253]).toBeLessThan(30);
    expect(edges[128] - edges[127]).toBeLessThan(300);
  });
});

describe('binValues', () => {
  it('takes -0 for 0', () => {
    expect([...binValues(Float64Array.of(-0, 0), [0])]).toEqual([0, 0]);
    expect([...binValues(Float64Array.of(-0, 0), [-0])]).toEqual([0, 0]);
  });
  it('agrees with a linear search, for every number of edges', () => {
    for (let count = 0; count <= 254; count++) {
      const edges = Array.from({ length: count }, (_, i) => i);
      const values = Float64Array.of(...sequence(2 * count + 3, (i) => i / 2 - 1), -Infinity, Infinity, NaN);
      const expected = [...values].map((v) => (Number.isNaN(v) ? 255 : edges.filter((e) => e < v).length));
      expect([...binValues(values, edges)]).toEqual(expected);
    }
  });
});

describe('evenCuts', () => {
  it("finds the thresholds of Spark's RandomForestSuite", () => {
    expect(evenCuts(Float64Array.of(12, 1, 1, 1), 3)).toEqual([0, 1]);
    expect(evenCuts(Float64Array.of(1, 1, 12), 2)).toEqual([1]);
  });
});
