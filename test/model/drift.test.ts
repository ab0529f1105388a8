import { describe, expect, it } from 'vitest';
import { encodeFeatures } from '../../shared/features/encode.js';
import type { Feature } from '../../shared/features/types.js';
import { mix, toUnit } from '../../shared/hash.js';
import type { Frame } from '../../shared/table/frame.js';
import { binEdges } from '../../shared/learners/trees/bin-edges.js';
import { measureDrift, stabilityIndex } from '../../shared/model/drift.js';
import { addTallies, tallyFeatures } from '../../shared/model/tally.js';

const DAY = 86_400_000;

/** Synthetic trips: a log-normal distance, a skewed payment type and a time within one month. */
function trips(
  rows: number,
  seed: number,
  { unit = 1, newShare = 0, missingShare = 0, month = 0 } = {},
): Frame {
  const u = (row: number, purpose: number) => toUnit(mix(mix(seed, row), purpose)) || 0.5;
  const numbers = (of: (row: number) => number) => new Float64Array(rows).map((_, row) => of(row));
  const normal = (row: number) => Math.sqrt(-2 * Math.log(u(row, 1))) * Math.cos(2 * Math.PI * u(row, 2));
  const payment = (row: number) =>
    u(row, 3) < newShare ? 3 : [0.7, 0.99, 1].findIndex((share) => u(row, 4) < share);
  return {
    rows,
    columns: [
      {
        name: 'distance',
        type: 'number',
        values: numbers((row) => (u(row, 5) < missingShare ? NaN : unit * Math.exp(0.5 + 0.8 * normal(row)))),
      },
      {
        name: 'payment',
        type: 'text',
        codes: Int32Array.from(numbers(payment)),
        dictionary: ['card', 'cash', 'free', 'app'],
      },
      { name: 'at', type: 'timestamp', values: numbers((row) => (month + u(row, 6)) * 30 * DAY) },
    ],
  };
}

const training = trips(5000, 0);
const features: Feature[] = [
  { kind: 'numeric', name: 'distance', factors: [{ column: 'distance' }], edges: [], center: 0 },
  {
    kind: 'categorical',
    name: 'payment',
    column: 'payment',
    levels: ['card', 'cash', 'free'],
    oneHotLevels: 3,
  },
  { kind: 'numeric', name: 'at.epoch', factors: [{ column: 'at', part: 'epoch' }], edges: [], center: 0 },
];
encodeFeatures(features, training).columns.forEach((values, i) => {
  if (features[i].kind === 'numeric') features[i].edges = binEdges(values);
});

const tally = (frame: Frame) => tallyFeatures(features, frame, encodeFeatures(features, frame));
const model = { features, distributions: tally(training).map(({ counts }) => counts) };
const warningsFor = (frame: Frame) =>
  measureDrift(model, tally(frame), 0.25).warnings.map(({ message }) => message);

describe('stabilityIndex', () => {
  it('is the textbook sum', () => {
    const byHand = (0.2 - 0.5) * Math.log(0.2 / 0.5) + (0.3 - 0.3) * 0 + (0.5 - 0.2) * Math.log(0.5 / 0.2);
    expect(stabilityIndex([500, 300, 200, 0], [20, 30, 50, 0]).psi).toBeCloseTo(byHand, 12);
    expect(stabilityIndex([500, 300, 200, 0], [50, 30, 20, 0]).psi).toBe(0);
  });

  it('sees a rare level that has become common, wherever it is listed', () => {
    expect(stabilityIndex([10, 990, 0], [500, 500, 0]).psi).toBeGreaterThan(1);
    expect(stabilityIndex([990, 10, 0], [500, 500, 0]).psi).toBeGreaterThan(1);
  });
});

describe('measureDrift', () => {
  it.each([1, 5, 20, 30, 100, 1000])('stays quiet on 200 like batches of %i rows', (rows) => {
    expect(Array.from({ length: 200 }, (_, seed) => warningsFor(trips(rows, seed + 1))).flat()).toEqual([]);
  });

  it('reports the index of a later month without a warning', () => {
    const { psi, warnings } = measureDrift(model, tally(trips(2000, 1, { month: 1 })), 0.25);
    expect(psi['at.epoch']).toBeGreaterThan(1);
    expect(psi.distance).toBeLessThan(0.03);
    expect(warnings).toEqual([]);
  });

  it.each([
    [2000, { unit: 1.609 }, /"distance" .* median is about 2\.\d+, against about 1\.\d+/],
    [30, { unit: 1000 }, /"distance" .* median is above/],
    [2000, { missingShare: 0.3 }, /"distance" .* missing in \d+(\.\d)?% of the rows, against 0%/],
    [2000, { newShare: 0.02 }, /"payment" .* new category, such as "app"/],
    [30, { newShare: 0.3 }, /"payment" .* new category/],
  ])('warns on %i rows with %j', (rows, change, message) => {
    expect(warningsFor(trips(rows, 1, change))).toEqual([expect.stringMatching(message)]);
  });

  it('adds tallies up', () => {
    const [first, second] = [1, 2].map((seed) => tally(trips(100, seed, { newShare: 0.1 })));
    const total = [first, [], second].reduce(addTallies, []);
    expect(total[1]).toMatchObject({ unseen: first[1].unseen + second[1].unseen, unseenExamples: ['app'] });
    expect(total[0].counts.reduce((a, b) => a + b)).toBe(200);
  });
});
