import fc from 'fast-check';
import { expect, it } from 'vitest';
import { columnStats, mergeStats } from '../../shared/table/column-stats.js';

const range = (from, to) => Uint32Array.from({ length: to - from }, (_, i) => from + i);

it('merges to the statistics of the whole, wherever it is cut', () => {
  const cell = fc.oneof(fc.integer({ min: -5, max: 300 }), fc.constantFrom(NaN, 0.5, -0, Infinity, 2 ** 32));
  const property = fc.property(fc.array(cell), fc.nat(), (cells, at) => {
    const column = { name: 'x', type: 'number', values: Float64Array.from(cells) };
    const cut = at % (cells.length + 1);
    const merged = mergeStats([
      columnStats(column, range(0, cut)),
      columnStats(column, range(cut, cells.length)),
    ]);
    const finite = cells.filter(Number.isFinite);
    const counts = new Map(
      finite.map((value) => [String(value), finite.filter((other) => other === value).length]),
    );
    expect(merged).toMatchObject({
      present: finite.length,
      missing: cells.length - finite.length,
      counts,
      whole: finite.every(Number.isInteger),
    });
    expect([merged.min + 0, merged.max + 0]).toEqual([Math.min(...finite) + 0, Math.max(...finite) + 0]);
  });
  fc.assert(property, { seed: 1 });
});

it('stops counting past its limit, whether one part or their union passes it', () => {
  const column = { name: 'x', type: 'integer', values: Float64Array.from(range(0, 256)) };
  const halves = [columnStats(column, range(0, 100)), columnStats(column, range(100, 256))];
  expect(halves.map(({ counts }) => counts.size)).toEqual([100, 156]);
  expect([mergeStats(halves).counts, columnStats(column, range(0, 256)).counts]).toEqual([null, null]);
});
