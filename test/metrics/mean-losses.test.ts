import { expect, it } from 'vitest';
import { poissonCount } from '../../shared/arithmetic.js';
import { computeMetric } from '../../shared/metrics/index.js';
import { bootstrapIntervals } from '../../shared/report/diagnosis/intervals.js';
import { seededRandom } from '../../shared/report/diagnosis/random.js';
import { randomStream } from '../support/training.js';

const rowsWith = (first, metricParams?) => ({
  task: 'regression',
  classCount: 0,
  metricParams,
  label: Float64Array.of(first, 3, 7.25, 12, 40, 2),
  prediction: Float64Array.of(1.5, 2.5, 9, 8, 55, 2),
  weight: Float64Array.of(1, 2, 0.5, 1, 3, 1.5),
});

// From sklearn.metrics 1.7.2 with sample_weight, and for Huber from scipy.special.huber.
it.each([
  ['rmsle', rowsWith(0), 0.38305708296574015],
  ['mape', rowsWith(0.5), 0.4347062579821201],
  ['pinball', rowsWith(0, { quantile: 0.9 }), 1.0263888888888886],
  ['huber', rowsWith(0, { huberDelta: 2 }), 10.237847222222221],
  ['poissonDeviance', rowsWith(0), 2.0747231412522518],
  ['tweedieDeviance', rowsWith(0, { variancePower: 1.3 }), 1.0143689741480348],
  ['gammaDeviance', rowsWith(0.5), 0.15775691277594467],
])('%s agrees with scikit-learn', (name, rows, expected) => {
  expect(computeMetric(name, rows)).toBeCloseTo(expected, 12);
});

it.each([
  ['rmsle', -0.5],
  ['mape', 0],
  ['poissonDeviance', -1],
  ['tweedieDeviance', -1],
  ['gammaDeviance', 0],
])('%s is undefined for the label %d, and only costly for a prediction below 0', (name, label) => {
  expect(computeMetric(name, rowsWith(label))).toBeNull();
  const rows = rowsWith(1);
  expect(computeMetric(name, { ...rows, prediction: rows.prediction.with(1, -4) })).toBeGreaterThan(
    computeMetric(name, rows),
  );
});

it.each(['rmsle', 'mape', 'pinball', 'poissonDeviance', 'gammaDeviance'])(
  'has an interval for %s as wide as a row-by-row bootstrap gives, on a skewed target',
  (name) => {
    const random = randomStream(1);
    const prediction = Float64Array.from({ length: 1500 }, () => Math.exp(6 * random()));
    const label = prediction.map((mean) => mean * Math.exp(2 * (random() - random())));
    const rows = { ...rowsWith(0, { quantile: 0.9 }), label, prediction, weight: null };
    const redrawn = () => ({ ...rows, weight: label.map(() => poissonCount(random(), 1)) });
    const scores = Float64Array.from({ length: 200 }, () => computeMetric(name, redrawn())).sort();
    const test = { rows: 1500, metrics: { [name]: computeMetric(name, rows) } };
    const [low, high] = bootstrapIntervals(rows, test, seededRandom(1))[name];
    expect(Math.abs(Math.log((high - low) / (scores[194] - scores[5])))).toBeLessThan(Math.log(1.3));
  },
);
