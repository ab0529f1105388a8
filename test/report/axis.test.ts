import fc from 'fast-check';
import { expect, it } from 'vitest';
import { linearAxis, logAxis, timeAxis, type Axis } from '../../shared/report/charts/axis.js';

const textsOf = ({ ticks }: Axis) => ticks.map(({ text }) => text);
const within = (axis: Axis, value: number) => axis.position(value) > -1e-3 && axis.position(value) < 1 + 1e-3;

it('puts ticks on round numbers', () => {
  expect(textsOf(linearAxis('', [0.03, 0.97]))).toEqual(['0', '0.2', '0.4', '0.6', '0.8', '1.0']);
  expect(textsOf(linearAxis('', [15_000, 480_000]))).toEqual(['0', '100k', '200k', '300k', '400k', '500k']);
  expect(textsOf(linearAxis('', [1872, 2010]))).toEqual(['1850', '1900', '1950', '2000']);
  expect(textsOf(linearAxis('', [0, 2], { whole: true }))).toEqual(['0', '1', '2']);
  expect(textsOf(logAxis('', [0.002, 0.5]))).toEqual(['0.001', '0.01', '0.1', '1']);
});

it('holds any numbers, with few ticks that all read differently', () => {
  const values = fc.array(fc.oneof(fc.double(), fc.integer(), fc.double({ min: 0.98, max: 0.9801 })), {
    maxLength: 4,
  });
  fc.assert(
    fc.property(values, (numbers) => {
      const axis = linearAxis('', numbers);
      const texts = textsOf(axis);
      for (const value of numbers.filter((number) => Math.abs(number) < 1e300))
        expect(within(axis, value)).toBe(true);
      expect(texts.length).toBeLessThanOrEqual(7);
      expect(new Set(texts).size).toBe(texts.length);
      expect(texts.join()).not.toMatch(/NaN|Infinity|–/);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

it('puts time ticks on round hours, months and years', () => {
  const over = (...times: string[]) => textsOf(timeAxis('', times.map(Date.parse)));
  expect(over('2019-03-01T01:10Z', '2019-03-01T22:00Z')).toEqual(['06:00', '12:00', '18:00']);
  expect(over('2019-03-01', '2019-03-31')).toEqual(['7 Mar', '14 Mar', '21 Mar', '28 Mar']);
  expect(over('2019-01-01', '2019-12-31')).toEqual(['2019-01', '2019-04', '2019-07', '2019-10']);
  expect(over('1961-05-01', '2019-12-31')).toEqual(['1970', '1990', '2010']);
});

it('keeps time ticks on the axis', () => {
  const time = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(time, fc.nat(), (start, span) => {
      const axis = timeAxis('', [start.getTime(), start.getTime() + 50 * span]);
      return axis.ticks.length <= 5 && axis.ticks.every(({ value }) => within(axis, value));
    }),
    { seed: 1 },
  );
});
