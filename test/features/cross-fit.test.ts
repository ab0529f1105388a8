import { describe, expect, it } from 'vitest';
import { CrossFit, prepareBlock } from '../../shared/features/cross-fit.js';
import { encodeFeatures } from '../../shared/features/encode.js';
import { isLearned, learnedGroups } from '../../shared/features/transformers/index.js';
import { rowsWhere, takeCells, takeRows } from '../../shared/table/select-rows.js';
import { randomStream } from '../support/training.js';
import { frameOf, namesOf, planned, times, wordAt } from './tables.js';

const ROWS = 600;
const random = randomStream(1);
const upTo = (count: number) => Math.floor(random() * count);
const frame = frameOf({
  shop: times(ROWS, () => `s${upTo(30)}`),
  till: times(ROWS, () => `t${upTo(4)}`),
  note: times(ROWS, () => times(15, () => wordAt(upTo(60))).join(' ')),
});
const features = planned(frame);
const label = Float64Array.from(times(ROWS, random));
const bytes = (make) => Uint8Array.from(times(ROWS, make));

const AT_RANDOM = {
  folds: { by: 'hash', count: 3 },
  slice: bytes(() => upTo(3)),
  stoppingRank: bytes(() => upTo(256)),
};
const IN_TIME = {
  folds: { by: 'time', count: 3, ranks: times(99, (i) => i) },
  slice: bytes((row) => (4 * row) / ROWS),
  stoppingRank: bytes((row) => (100 * row) / ROWS),
};

/** For each row, its learned values. `blocks` lists the rows of each block. */
function crossFitted({ folds, slice, stoppingRank }, fold, labels, blocks = [rowsWhere(ROWS, () => true)]) {
  const crossFit = new CrossFit({ features, folds, rows: { train: ROWS } }, fold);
  const read = blocks.map((rows) => [
    {
      label: takeCells(labels, rows),
      weight: null,
      slice: takeCells(slice, rows),
      stoppingRank: takeCells(stoppingRank, rows),
    },
    prepareBlock(features, takeRows(frame, rows)),
  ]);
  const totals = [];
  for (const block of read) crossFit.add(totals, ...block);
  const fits = learnedGroups(features).map((_, group) => crossFit.fit(totals, group));
  const values = read.flatMap((block) => {
    const columns = crossFit.values(fits, ...block);
    return times(columns[0].length, (row) => columns.map((column) => column[row]));
  });
  return { values, features: crossFit.features(fits) };
}

/** The rows whose values change with the labels of those that are picked. */
function reachOf(table, fold, isPicked) {
  const before = crossFitted(table, fold, label).values;
  const after = crossFitted(
    table,
    fold,
    label.map((value, row) => (isPicked(row) ? value + 50 : value)),
  ).values;
  return [...rowsWhere(ROWS, (row) => `${before[row]}` !== `${after[row]}`)];
}

describe('cross-fitting', () => {
  it('is tried here on a column, a pair and a text', () => {
    expect(namesOf(features.filter(isLearned))).toEqual([
      'shop.count',
      'shop.target',
      'shop:till.count',
      'shop:till.target',
      'note.words',
    ]);
  });

  it.each([
    ['random folds', AT_RANDOM, (slice) => slice === 1],
    ['folds in time', IN_TIME, (slice) => slice >= 2],
  ])("lets no label outside a fold's training rows reach any value, with %s", (_, table, isOutside) => {
    expect(reachOf(table, 1, (row) => isOutside(table.slice[row]))).toEqual([]);
  });

  it.each([0, null])('keeps a label from its own row and its own group, in fold %s', (fold) => {
    const { slice, stoppingRank } = AT_RANDOM;
    const first = slice.indexOf(1);
    const isOfGroup = (row) => slice[row] !== 0 && stoppingRank[row] === stoppingRank[first];
    const reach = reachOf(AT_RANDOM, fold, isOfGroup);
    expect(reach.length).toBeGreaterThan(ROWS / 2);
    expect(reach.filter(isOfGroup)).toEqual([]);
  });

  it('lets a label reach only later rows, forward in time', () => {
    const reach = reachOf(IN_TIME, null, (row) => row === 290);
    expect(reach.at(-1)).toBe(ROWS - 1);
    expect(IN_TIME.stoppingRank[reach[0]]).toBeGreaterThan(IN_TIME.stoppingRank[290]);
  });

  it('gives the rows outside exactly what a stored model would, and keeps the planned bins', () => {
    const { values, features: fitted } = crossFitted(AT_RANDOM, 2, label);
    const { columns } = encodeFeatures(fitted.filter(isLearned), frame);
    const outside = [...rowsWhere(ROWS, (row) => AT_RANDOM.slice[row] === 2)];
    expect(outside.map((row) => values[row])).toEqual(
      outside.map((row) => columns.map((column) => column[row])),
    );
    expect(fitted.map(({ edges }) => edges)).toEqual(features.map(({ edges }) => edges));
  });

  it('gives the same values from many blocks', () => {
    const blocks = times(6, (block) => rowsWhere(ROWS, (row) => Math.floor(row / 100) === block));
    const [whole, cut] = [undefined, blocks].map((rows) =>
      crossFitted(AT_RANDOM, 0, label, rows).values.flat(),
    );
    expect(Math.max(...whole.map((value, i) => Math.abs(value - cut[i])))).toBeLessThan(1e-6);
  });
});
