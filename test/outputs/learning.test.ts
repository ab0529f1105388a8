import { describe, expect, it } from 'vitest';
import { segmentsOf, worseSegments } from '../../shared/evaluation/segments.js';
import { computeMetric } from '../../shared/metrics/index.js';
import { calibrated } from '../../shared/outputs/calibration.js';
import { learnCalibration } from '../../shared/outputs/learn-calibration.js';
import { learnThreshold } from '../../shared/outputs/learn-threshold.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { binaryCurves } from '../../shared/report/diagnosis/curves.js';
import { randomStream } from '../support/training.js';
import { normalStream } from './rows.js';

const binary = (prediction, label, weight = null) => ({
  task: 'binary',
  classCount: 2,
  prediction,
  label,
  weight,
});

describe('beside scikit-learn 1.7.2', () => {
  const prediction = Float64Array.from({ length: 4000 }, (_, i) => ((i % 97) + 0.5) / 97);
  const rows = binary(
    prediction,
    prediction.map((p, i) => Number(((i * 7919) % 1000) / 1000 < p ** 3)),
  );
  const scoreWith = (metric, rule) =>
    computeMetric(metric, { ...rows, rule: { threshold: learnThreshold(rule, rows) } });

  it('calibrates as a logistic regression on the log-odds does, or better', () => {
    const { calibration, helps } = learnCalibration(rows);
    const loss = computeMetric('logLoss', { ...rows, prediction: calibrated(calibration, prediction, 1) });
    expect([helps, loss < 0.335114475 + 1e-6, loss > 0.33]).toEqual([true, true, true]);
  });

  it('finds the thresholds of precision_recall_curve, in a trial as for the model', () => {
    expect(scoreWith('f1', { maximize: 'f1' })).toBeCloseTo(0.6907123534715961, 12);
    expect(scoreWith('recall', { precision: 0.7 })).toBeCloseTo(0.618421052631579, 12);
    expect(computeMetric('f1', { ...rows, rule: { maximize: 'f1' } })).toBeCloseTo(0.6907123534715961, 12);
  });
});

describe('calibration', () => {
  /** The true probabilities, and what a model makes of them. */
  function sample(classCount, count, seed, distort) {
    const [random, normal] = [randomStream(seed), normalStream(seed + 99)];
    const shares = (odds) => odds.map((value) => value / odds.reduce((a, b) => a + b));
    const truth = Array.from({ length: count }, () =>
      shares(Array.from({ length: classCount }, () => Math.exp(1.5 * normal()))),
    );
    const label = Float64Array.from(truth, (row) => {
      let left = random();
      return row.findIndex((share) => (left -= share) < 0);
    });
    const prediction = Float64Array.from(truth.flatMap((row) => shares(row.map(distort))));
    return { task: 'multiclass', classCount, label, prediction, weight: null };
  }

  it('recovers a temperature and class weights', () => {
    const { slope, offsets } = learnCalibration(
      sample(4, 8000, 1, (p, k) => p ** 2 * (k === 0 ? 9 : 1)),
    ).calibration;
    expect(slope).toBeCloseTo(0.5, 1);
    expect(offsets[1] - offsets[0]).toBeCloseTo(Math.log(3), 0.7);
  });

  it('is not said to help probabilities that are right', () => {
    for (let seed = 1; seed <= 10; seed++)
      expect(learnCalibration(sample(3, 300, seed, (p) => p)).helps).toBe(false);
  });

  it.each([
    ['separable', [0, 0, 1, 1], [0, 0, 1, 1]],
    ['backwards', [0.9, 0.8, 0.2, 0.1], [0, 0, 1, 1]],
    ['constant', [0.3, 0.3, 0.3, 0.3], [0, 0, 1, 1]],
  ])('keeps the order of %s predictions', (_, prediction, label) => {
    const { calibration } = learnCalibration(binary(Float64Array.from(prediction), Float64Array.from(label)));
    const mapped = [...calibrated(calibration, Float64Array.of(0, 0.1, 0.5, 0.9, 1), 1)];
    expect(mapped.every((value, i) => value > (mapped[i - 1] ?? 0) && value < 1)).toBe(true);
  });
});

it('counts a weight as so many rows for a threshold, and can let a probability of 0 through', () => {
  const rows = binary(Float64Array.of(0.9, 0.6, 0.4, 0), Float64Array.of(1, 0, 1, 1));
  const cost = { falsePositive: 5, falseNegative: 1 };
  expect(learnThreshold({ cost }, rows)).toBe(0.75);
  expect(learnThreshold({ cost }, { ...rows, weight: Float64Array.of(1, 1, 9, 1) })).toBeLessThan(0);
});

it('lists thresholds that suit a rare class, and the one in use', () => {
  const random = randomStream(1);
  const prediction = Float64Array.from({ length: 20_000 }, () => 0.06 * random() ** 6);
  const { choices, thresholds } = binaryCurves(
    binary(
      prediction,
      prediction.map((p) => Number(random() < p)),
    ),
  );
  expect(choices.at(-1)).toMatchObject({ threshold: 0.5, recall: 0 });
  expect(new Set(choices.map(({ recall }) => Math.round(10 * recall))).size).toBeGreaterThan(5);
  expect(thresholds.at(-1).threshold).toBeLessThan(0.1);
});

describe('segments', () => {
  const count = 6000;
  const shop = {
    name: 'shop',
    type: 'text',
    dictionary: [...'abcdefghij'],
    codes: Int32Array.from({ length: count }, (_, row) => row % 10),
  };
  const frame = { rows: count, columns: [shop] };
  const scored = (seed, noiseOf) => {
    const normal = normalStream(seed);
    const prediction = Float64Array.from({ length: count }, (_, row) => noiseOf(row) * normal());
    return { task: 'regression', classCount: 0, label: new Float64Array(count), prediction, weight: null };
  };

  it('names the one that got worse, and none by chance', () => {
    const champion = scored(1, () => 1);
    const worse = (challenger) =>
      worseSegments(frame, 'rmse', { champion, challenger }).map(({ value }) => value);
    expect(worse(scored(2, (row) => (row % 10 === 3 ? 1.4 : 0.8)))).toEqual(['d']);
    for (let seed = 3; seed < 8; seed++) expect(worse(scored(seed, () => 1))).toEqual([]);
  });

  it('put every row in one segment of each column', () => {
    const values = Float64Array.from({ length: 1010 }, (_, row) => (row < 1000 ? row : NaN));
    const ids = {
      name: 'id',
      type: 'text',
      dictionary: [...values.keys()].map(String),
      codes: Int32Array.from(values.keys()),
    };
    const segments = segmentsOf({ rows: 1010, columns: [{ name: 'age', type: 'integer', values }, ids] });
    const sizes = segments.map(({ value, rows }) => `${value}: ${rows.length}`);
    expect([sizes[0], sizes[5], sizes.at(-1), sizes.length]).toEqual([
      '0 to 199: 200',
      '(missing): 10',
      '(other): 961',
      56,
    ]);
  });
});

const boosting = (params) => ({ candidates: [{ learner: 'newton-boost', params }] });

it.each([
  [{ decisionThreshold: 0.3 }, /decision: \{ threshold: 0.3 \}/],
  [{ recall: 0.8 }, /decision: \{ recall: \.\.\. \}/],
  [{ decision: { recall: 0.8, precision: 0.5 } }, /not recall and precision/],
  [{ decision: {} }, /give one of/],
  [{ decision: { recall: 0.8 }, metric: 'recall' }, /cannot rank them/],
  [{ decision: { recall: 0.8 }, task: 'multiclass' }, /only for binary targets/],
  [{ interval: 0.9, task: 'binary' }, /only for numbers/],
  [{ metricParams: { quantile: 0.9 } }, /only pinball has it/],
  [boosting({ learning_rate: 0.1 }), /Use "stepSize"/],
  [boosting({ n_estimators: 9 }), /Use "numTrees"/],
  [boosting({ num_leaves: 9 }), /Use "maxLeaves"/],
  [boosting({ max_depth: 9 }), /Use "maxDepth"/],
  [boosting({ monotone_constraints: '1,0' }), /monotone: \{ income: increasing \}/],
  [{ candidates: [{ learner: 'logistic', params: { C: 1 } }] }, /Use "regParam"/],
  [{ ...boosting({}), effort: 'quick' }, /effort: it is for the automatic search/],
  [
    { monotone: { x: 'increasing' }, candidates: [{ learner: 'random-forest' }] },
    /cannot keep .* newton-boost/,
  ],
])('answers %j with the way forward', (keys, message) => {
  expect(() => parseRecipe({ models: [{ target: 'y', ...keys }] })).toThrow(message);
});
