import { expect, it } from 'vitest';
import { encodeFeatures } from '../../shared/features/encode.js';
import { encodeLabel } from '../../shared/features/label.js';

const frame = {
  rows: 3,
  columns: [
    {
      name: 'when',
      type: 'timestamp',
      values: Float64Array.of(Date.UTC(2024, 1, 29, 23, 59), Date.UTC(1969, 6, 20, 20, 17), NaN),
    },
    { name: 'Kind', type: 'text', codes: Int32Array.of(1, 0, -1), dictionary: ['new', 'old'] },
    { name: 'size', type: 'number', values: Float64Array.of(2, 3, Infinity) },
  ],
};
const encode = (feature) => [...encodeFeatures([feature], frame).columns[0]];
const product = (...factors) => encode({ kind: 'numeric', factors });

it('takes dates apart, also before 1970', () => {
  const parts = ['month', 'day', 'weekday', 'hour'].map((part) => product({ column: 'when', part }));
  expect(parts).toEqual([
    [2, 7, NaN],
    [29, 20, NaN],
    [4, 7, NaN],
    [23, 20, NaN],
  ]);
});

it('treats unknown levels and infinite numbers as missing', () => {
  expect(encode({ kind: 'categorical', column: 'kind', levels: ['other', 'old'] })).toEqual([1, NaN, NaN]);
  expect(encode({ kind: 'categorical', column: 'size', levels: ['3', '2'] })).toEqual([1, 0, NaN]);
  expect(product({ column: 'size' })).toEqual([2, 3, NaN]);
});

it('multiplies the factors of an interaction', () => {
  expect(product({ column: 'size' }, { column: 'kind', level: 'old' })).toEqual([2, 0, NaN]);
});

it('makes the label 1 only strictly above a threshold', () => {
  expect([...encodeLabel({ column: 'size', classes: ['0', '1'], threshold: 2 }, frame)]).toEqual([0, 1, NaN]);
});
