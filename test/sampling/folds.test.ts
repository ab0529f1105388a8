import fc from 'fast-check';
import { expect, it } from 'vitest';
import { assignFolds, trainingSlices, validationSlice } from '../../shared/sampling/folds.js';

const countsOf = (values, size) =>
  Array.from({ length: size }, (_, value) => values.filter((other) => other === value).length);
const spread = (counts) => Math.max(...counts) - Math.min(...counts);

function deal(plan, labels, before = []) {
  const rows = { frame: { rows: labels.length, columns: [] }, hashes: new Uint32Array(labels.length) };
  return [
    ...assignFolds(plan, { ...rows, label: Float64Array.from(labels), rowsBefore: countsOf(before, 3) })
      .slice,
  ];
}

const tables = fc.array(fc.constantFrom(0, 0, 0, 0, 0, 0, 1, 1, 2), {
  minLength: 1,
  maxLength: 900,
  size: 'max',
});

it('spreads every class, and all rows, evenly over the folds, wherever blocks are cut', () => {
  const property = fc.property(
    tables,
    fc.integer({ min: 2, max: 7 }),
    fc.nat(900),
    fc.nat(),
    (labels, count, cut, seed) => {
      const plan = { by: 'row', count, seed, strata: countsOf(labels, 3) };
      const slices = deal(plan, labels);
      expect(spread(countsOf(slices, count))).toBeLessThanOrEqual(1);
      for (const label of [0, 1, 2]) {
        expect(
          spread(
            countsOf(
              slices.filter((_, row) => labels[row] === label),
              count,
            ),
          ),
        ).toBeLessThanOrEqual(1);
      }
      const [head, tail] = [labels.slice(0, cut), labels.slice(cut)];
      expect([...deal(plan, head), ...deal(plan, tail, head)]).toEqual(slices);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it('holds out the asked share, with no pattern in it', () => {
  const slices = deal(
    { by: 'row', count: 1, holdout: 0.25, seed: 1, strata: [4000] },
    new Array(4000).fill(0),
  );
  expect(countsOf(slices, 2)).toEqual([1000, 3000]);
  expect(
    spread(
      countsOf(
        slices.flatMap((slice, row) => (slice === 0 ? [row % 4] : [])),
        4,
      ),
    ),
  ).toBeLessThan(80);
});

it('never trains on rows later than those it validates on', () => {
  const plan = { by: 'time', count: 2, seed: 1, column: 't', edges: [10, 20], ranks: [5, 10, 15, 20, 25] };
  const frame = {
    rows: 5,
    columns: [{ name: 't', type: 'date', values: Float64Array.of(30, 10, 11, NaN, 20) }],
  };
  expect([...assignFolds(plan, { frame, hashes: new Uint32Array(5) }).slice]).toEqual([2, 0, 1, 0, 1]);
  expect([0, 1].map((fold) => [trainingSlices(plan, fold), validationSlice(plan, fold)])).toEqual([
    [[0], 1],
    [[0, 1], 2],
  ]);
});
