import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { poissonCount } from '../../shared/arithmetic.js';
import { frameFromRecords } from '../../shared/ingest/records.js';
import { exportOnnx } from '../../shared/model/export-onnx.js';
import { parseModelFile } from '../../shared/model/parse.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { runOnnx } from '../onnx/runtime.js';
import { houseRows, randomStream, withRows } from '../support/training.js';
import { fraudRows, salesRows } from './rows.js';

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const boost = { learner: 'newton-boost', params: { maxIter: 20, maxDepth: 3 } };
const logistic = [{ learner: 'logistic' }];

/** Reads the stored file as a user would, and checks that ONNX and the explanations agree with its answers. */
async function answersOf({ model }, rows) {
  const file = parseModelFile(readFileSync(model.path), 'model.json');
  const { predictions } = await scoreRecords(file, rows, { explain: true });
  const exported = await runOnnx(
    (await exportOnnx(file)).bytes,
    frameFromRecords(rows, file.inputs, file.read),
  );
  predictions.forEach(({ explanation, ...answer }, row) => {
    Object.values(answer).forEach((value, i) => {
      const name = Object.keys(answer)[i];
      const cell =
        name in exported
          ? exported[name].data[row]
          : exported.probabilities.data[row * file.label.classes.length + i - 1];
      expect(cell, name).toEqual(typeof value === 'number' ? expect.closeTo(value, 7) : value);
    });
    const { scale, base, contributions, columns, score } = explanation;
    const explained = answer.probability ?? answer[`probability_${explanation.class}`] ?? answer.prediction;
    expect(scale === 'logit' ? 1 / (1 + Math.exp(-score)) : score).toBeCloseTo(explained, 8);
    for (const parts of [contributions, columns])
      expect(base + total(Object.values(parts))).toBeCloseTo(score, 8);
  });
  return predictions;
}

describe('a rare class', () => {
  const rows = fraudRows(4000).map((row, id) => ({ id, ...row }));
  const heldOut = rows.filter(({ id }) => id % 4 === 0);
  const space = withRows(rows);
  const recipe = (rest) => ({
    split: { testWhere: 'id % 4 = 0' },
    models: [{ target: 'fraud', ignore: ['id'], candidates: logistic, ...rest }],
  });

  it('gets the same classes in testing, scoring and ONNX, from a blend that is calibrated and cut', async () => {
    const decision = { cost: { falsePositive: 1, falseNegative: 20 } };
    const candidates = [...logistic, boost, { learner: 'random-forest', params: { numTrees: 5 } }];
    const run = await space.train(
      recipe({ decision, calibrate: true, blend: true, candidates, segments: ['region'] }),
    );
    const predictions = await answersOf(run, heldOut);
    const { threshold, test } = run.model.decision;
    const counted = [0, 1].map((actual) =>
      [0, 1].map(
        (given) =>
          heldOut.filter(({ fraud }, i) => fraud === actual && predictions[i].prediction === given).length,
      ),
    );
    expect(run.model.best.confusion).toEqual(counted);
    expect(
      predictions.every(({ prediction, probability }) => prediction === Number(probability > threshold)),
    ).toBe(true);
    // With true probabilities, the least cost is at 1 / 21.
    expect(Math.abs(Math.log(21 * threshold))).toBeLessThan(Math.log(2.5));
    expect(test.cost).toBeCloseTo((counted[0][1] + 20 * counted[1][0]) / heldOut.length, 12);

    const south = heldOut.flatMap((row, i) =>
      row.region === 'south' ? [row.fraud === predictions[i].prediction] : [],
    );
    const [, segment] = run.model.segments;
    expect(segment).toMatchObject({ column: 'region', value: 'south', rows: south.length });
    expect(segment.metrics.accuracy).toBeCloseTo(total(south) / south.length, 12);
    expect(segment.intervals.auc[0]).toBeLessThan(segment.metrics.auc);
    expect(readFileSync(run.report, 'utf8')).toMatch(/chosen for the least cost.*in bold.*By region/s);
  });

  it('learns nothing from the test rows', async () => {
    const flipped = rows.map((row) => (row.id % 4 === 0 ? { ...row, fraud: 1 - row.fraud } : row));
    const asked = recipe({ decision: { precision: 0.4 }, calibrate: true });
    const [plain, other] = [await space.train(asked), await withRows(flipped).train(asked)];
    expect(other.file.outputs).toEqual(plain.file.outputs);
    expect(plain.model.decision.validation.precision).toBeGreaterThanOrEqual(0.4);
  });

  it('ranks by F1 at its best threshold, and then uses one', async () => {
    const { model } = await space.train(recipe({ metric: 'f1' }));
    const atAHalf = await space.train(recipe({ metric: 'f1', decision: { threshold: 0.5 } }));
    expect(model.decision.rule).toEqual({ maximize: 'f1' });
    expect(model.best.validation.mean).toBeGreaterThan(atAHalf.model.best.validation.mean + 0.05);
    expect(model.best.test.f1).toBeGreaterThan(atAHalf.model.best.test.f1);
  });

  it('warns of balanced probabilities, and calibration mends them and keeps the classes', async () => {
    const share = total(rows.map(({ fraud }) => fraud)) / rows.length;
    const runs = [
      await space.train(recipe({ balance: true })),
      await space.train(recipe({ balance: true, calibrate: true })),
    ];
    const [raw, mended] = await Promise.all(
      runs.map(async ({ file }) => (await scoreRecords(file, rows)).predictions),
    );
    const timesTooHigh = (answers) =>
      total(answers.map(({ probability }) => probability)) / rows.length / share;
    expect(runs.map(({ codes }) => codes.includes('balance-uncalibrated'))).toEqual([true, false]);
    expect(timesTooHigh(raw)).toBeGreaterThan(4);
    expect(timesTooHigh(mended)).toBeCloseTo(1, 0.5);
    expect(raw.filter(({ prediction }, i) => prediction !== mended[i].prediction).length).toBeLessThan(
      0.03 * rows.length,
    );
  });

  it('still gets its threshold when the budget is spent at once', async () => {
    const { model } = await withRows(rows).train({
      ...recipe({ decision: { recall: 0.9 }, candidates: [boost] }),
      budget: 0.001,
    });
    expect(model.decision.validation.recall).toBeGreaterThanOrEqual(0.9);
  });

  it.each([
    [{ threshold: 0.2 }, 'threshold-has-no-effect'],
    [{ metric: 'recall' }, 'metric-needs-decision'],
    [{ decision: { precision: 0.99 }, features: ['region'] }, 'decision-out-of-reach'],
  ])('warns of %j', async (keys, code) => {
    expect((await space.train(recipe(keys))).codes).toContain(code);
  });
});

it('names the positive class, and warns when it is the large majority', async () => {
  const { train } = withRows(
    fraudRows(600).map(({ fraud, ...row }) => ({ ...row, status: fraud ? 'Fraud' : 'Not fraud' })),
  );
  const outcome = async (keys) => {
    const { model, codes } = await train({ models: [{ target: 'status', candidates: logistic, ...keys }] });
    return [model.positiveClass, codes.includes('positive-class-is-majority')];
  };
  expect(await outcome({})).toEqual(['Not fraud', true]);
  expect(await outcome({ positiveClass: 'Fraud' })).toEqual(['Fraud', false]);
});

it('calibrates several balanced classes alike in scoring, explanations and ONNX', async () => {
  const rows = houseRows(1200).map(({ size, colour, price }) => ({
    size,
    colour,
    band: price > 270 ? 'top' : price > 120 ? 'mid' : 'low',
  }));
  const run = await withRows(rows).train({
    models: [{ target: 'band', balance: true, calibrate: true, candidates: [boost] }],
  });
  const predictions = await answersOf(run, rows);
  expect(
    total(predictions.map((answer) => answer.probability_top)) /
      rows.filter(({ band }) => band === 'top').length,
  ).toBeCloseTo(1, 0.7);
});

describe('a number', () => {
  const rows = salesRows(900).map((row) => ({ ...row, sales: Math.exp(row.sales / 20) }));
  const space = withRows(rows);
  const recipe = (rest) => ({
    split: { testWhere: 'heat * 1000 % 4 < 1' },
    models: [{ target: 'sales', ...rest }],
  });

  it.each(['linear', 'linear-sgd', 'random-forest', 'newton-boost'])(
    'is fitted by %s on its logarithm, and answered in its own units',
    async (learner) => {
      const run = await space.train(recipe({ transform: 'log', metric: 'mape', candidates: [{ learner }] }));
      const onLogs = await withRows(rows.map((row) => ({ ...row, sales: Math.log(row.sales) }))).train(
        recipe({ candidates: [{ learner }] }),
      );
      const some = rows.slice(0, 20);
      const { predictions: logs } = await scoreRecords(onLogs.file, some);
      (await answersOf(run, some)).forEach(({ prediction }, i) =>
        expect(Math.log(prediction)).toBeCloseTo(logs[i].prediction, 6),
      );
      expect(run.model.best.test.mape).toBeLessThan(run.model.baseline.mape);
    },
  );

  it('has the same bounds in scoring and ONNX, and they enclose the prediction', async () => {
    const candidates = [{ ...boost, grid: { transform: ['none', 'log1p'] } }, { learner: 'linear' }];
    const run = await space.train(recipe({ interval: 0.8, blend: true, candidates, segments: ['heat'] }));
    const predictions = await answersOf(run, rows);
    expect(
      predictions.every(
        ({ lower, prediction, upper }) =>
          Math.min(0, prediction) <= lower && lower <= prediction && prediction <= upper,
      ),
    ).toBe(true);
    const { interval, segments, rows: counts } = run.model;
    expect(segments.length).toBe(5);
    expect(total(segments.map(({ rows, coverage }) => rows * coverage)) / counts.test).toBeCloseTo(
      interval.test.coverage,
      12,
    );
    expect(readFileSync(run.report, 'utf8')).toMatch(/a shift over time voids it.*Coverage by width/s);
  });

  it('keeps 0 in the range of a small count, or leaves it out clearly', async () => {
    const random = randomStream(1);
    const counts = salesRows(2400).map((row) => ({
      ...row,
      sales: poissonCount(random(), 12 * row.price ** 2),
    }));
    const run = await withRows(counts).train(recipe({ interval: 0.9, candidates: [{ learner: 'linear' }] }));
    const lowers = (await answersOf(run, counts.slice(0, 300))).map(({ lower }) => lower);
    expect([lowers.includes(0), lowers.some((lower) => lower > 0 && lower <= 0.5)]).toEqual([true, false]);
    expect(Math.abs(run.model.interval.test.coverage - 0.9)).toBeLessThan(0.05);
  });

  it('is judged by the metric of its loss', async () => {
    const params = { ...boost.params, lossType: 'quantile', quantile: 0.9 };
    const { model, file } = await space.train(recipe({ candidates: [{ ...boost, params }] }));
    expect([model.metric, model.metricParams, file.metricParams]).toEqual([
      'pinball',
      { quantile: 0.9 },
      { quantile: 0.9 },
    ]);
    expect(model.best.test.pinball).toBeLessThan(model.best.test.mae / 2);
  });

  it('may be 0 under a logarithm, but is refused by name where it cannot be taken', async () => {
    const withLeast = (sales) => withRows([...rows, ...rows.slice(0, 9).map((row) => ({ ...row, sales }))]);
    const candidates = [{ learner: 'linear' }];
    expect((await withLeast(0).train(recipe({ transform: 'log', candidates }))).file.params.transform).toBe(
      'log1p',
    );
    expect((await withLeast(0).run(recipe({ metric: 'mape', candidates }))).error.message).toMatch(
      /mape needs values above 0, and "sales" goes down to 0/,
    );
    expect((await withLeast(-2).run(recipe({ transform: 'log', candidates }))).error.message).toMatch(
      /transform: .*goes down to -2/,
    );
  });
});
