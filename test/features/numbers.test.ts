import { expect, it } from 'vitest';
import { predictFrame } from '../../shared/model/score-frame.js';
import { describeInputs } from '../../shared/model/signature.js';
import { randomStream, withRows } from '../support/training.js';
import { namesOf, planned, times } from './tables.js';

const DAY = 86_400_000;
const START = Date.UTC(2018, 0, 1);
const random = randomStream(3);
const timesFrame = (values: number[]) => ({
  rows: values.length,
  columns: [{ name: 'at', type: 'timestamp', values: Float64Array.from(values) }],
});
const linear = { models: [{ target: 'fare', candidates: [{ learner: 'linear' }] }] };

it.each([
  [0.9, ['epoch']],
  [6, ['epoch', 'hour']],
  [30, ['epoch', 'weekday', 'hour']],
  [365, ['epoch', 'day', 'weekday', 'hour']],
  [500, ['epoch', 'month', 'day', 'weekday', 'hour']],
])('times over %s days give the parts that recur, whatever a few stray ones say', (days, parts) => {
  const values = [
    Date.UTC(2008, 11, 31),
    Date.UTC(2088, 0, 1),
    ...times(500, () => START + random() * days * DAY),
  ];
  expect(namesOf(planned(timesFrame(values)))).toEqual(parts.map((part) => `at.${part}`));
});

it.each([
  ['a year', 365, 366],
  ['a month', 31, 32],
  ['a week', 7, 400],
])('a linear model of %s holds up afterwards', async (_, days, later) => {
  const rows = times(600, () => {
    const day = random() * days;
    const at = new Date(START + day * DAY).toISOString().slice(0, 19);
    return { at, fare: 10 + 4 * random() + Number(day % 7 >= 5) + 2 * Number(day / days > 0.6) };
  });
  const { file } = await withRows(rows).train(linear);
  const [fare] = predictFrame(file, timesFrame([START + later * DAY])).outputs.prediction;
  expect(fare).toBeGreaterThan(12);
  expect(fare).toBeLessThan(20);
});

it('offers typical values that occur', async () => {
  const rows = times(300, (i) => ({ days: i % 5 === 0 ? i % 19 : 999, fare: random() }));
  const { file } = await withRows(rows).train(linear);
  expect(describeInputs(file)).toMatchObject([
    { typical: 999, range: [expect.toBeOneOf(times(19, (i) => i)), 999] },
  ]);
});

it('makes one feature of a monotone column, even if it looks like a code', async () => {
  const rows = times(300, (i) => ({ band_id: i % 20, fare: random() }));
  const spec = { target: 'fare', monotone: { BAND_ID: 'decreasing' }, maxCategories: 30, encodings: true };
  const { file } = await withRows(rows).train({
    models: [{ ...spec, candidates: [{ learner: 'newton-boost', params: { maxIter: 2 } }] }],
  });
  expect(file.features).toMatchObject([{ name: 'band_id', kind: 'numeric', monotone: -1 }]);
});
