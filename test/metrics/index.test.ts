import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Task } from '../../shared/learners/types.js';
import { computeMetric, computeMetrics, prCurve, rocCurve } from '../../shared/metrics/index.js';
import { confusionOf, metricsOf } from '../../shared/metrics/totals.js';
import { testMetrics } from '../../shared/metrics/types.js';
import { totalsOf } from '../support/metrics.js';

function scored(task: Task, given: { label: number[]; prediction: number[]; weight?: number[] }) {
  return {
    task,
    classCount: { regression: 0, binary: 2, multiclass: 3 }[task],
    label: Float64Array.from(given.label),
    prediction: Float64Array.from(given.prediction),
    weight: given.weight ? Float64Array.from(given.weight) : null,
  };
}

describe("the cases of Spark's suites", () => {
  it('binary', () => {
    const rows = scored('binary', {
      prediction: [0.1, 0.1, 0.4, 0.6, 0.6, 0.6, 0.8],
      label: [0, 1, 0, 0, 1, 1, 1],
    });
    expect(computeMetrics(rows)).toEqual({
      auc: expect.closeTo(0.708333, 6),
      aucPr: expect.closeTo(0.833929, 6),
      logLoss: expect.closeTo(-Math.log(0.9 * 0.1 * 0.6 * 0.4 * 0.6 * 0.6 * 0.8) / 7, 12),
      accuracy: 5 / 7,
      precision: 3 / 4,
      recall: 3 / 4,
      f1: 3 / 4,
    });
    expect(rocCurve(rows).map((point) => point.truePositiveRate * 4)).toEqual([0, 1, 3, 3, 4]);
    expect(rocCurve(rows).map((point) => point.falsePositiveRate * 3)).toEqual([0, 0, 1, 2, 3]);
    expect(prCurve(rows).map((point) => point.precision)).toEqual([1, 1, 3 / 4, 3 / 5, 4 / 7]);
  });

  it('multiclass', () => {
    const prediction = [0, 0, 0, 1, 1, 1, 1, 2, 2].flatMap((k) => [0.2, 0.2, 0.2].with(k, 0.6));
    const rows = scored('multiclass', { prediction, label: [0, 1, 0, 0, 1, 1, 1, 2, 0] });
    expect(confusionOf(totalsOf(rows))).toEqual([
      [2, 1, 1],
      [1, 3, 0],
      [0, 0, 1],
    ]);
    expect(computeMetrics(rows)).toEqual({
      logLoss: expect.closeTo(-(6 * Math.log(0.6) + 3 * Math.log(0.2)) / 9, 12),
      accuracy: 2 / 3,
      precision: expect.closeTo((4 * (2 / 3) + 4 * (3 / 4) + 1 / 2) / 9, 12),
      recall: 2 / 3,
      f1: expect.closeTo(0.661376, 6),
    });
  });

  it('regression, whole and in batches', () => {
    const label = [77, 85, 62, 55, 63, 88, 57, 81, 51];
    const prediction = [72.08, 91.88, 65.48, 52.28, 62.18, 81.98, 58.88, 78.68, 55.58];
    const metrics = computeMetrics(scored('regression', { label, prediction }));
    expect(metrics).toEqual({
      rmse: expect.closeTo(Math.sqrt(17.539511), 7),
      mae: expect.closeTo(3.7355556, 7),
      // The suite's eighth digit is off: its own MSE gives 1 - 17.539511 / 174.83951 = 0.89968222.
      r2: expect.closeTo(0.89968225, 7),
    });
    expect(metricsOf(totalsOf(scored('regression', { label, prediction }), 4))).toEqual(metrics);
  });
});

describe('properties', () => {
  const score = fc.oneof(fc.constantFrom(0, 0.5, 1), fc.double({ min: 0, max: 1, noNaN: true }));
  const someRows = fc.array(fc.record({ label: fc.nat(1), score, weight: fc.nat(3) }), {
    maxLength: 90,
    size: 'max',
  });

  it('AUC is the chance that a positive outranks a negative, a tie counting a half', () => {
    const property = fc.property(someRows, (rows) => {
      let [wins, pairs] = [0, 0];
      for (const a of rows.filter((row) => row.label === 1)) {
        for (const b of rows.filter((row) => row.label === 0)) {
          wins += (a.weight * b.weight * (1 + Math.sign(a.score - b.score))) / 2;
          pairs += a.weight * b.weight;
        }
      }
      const [label, prediction, weight] = (['label', 'score', 'weight'] as const).map((key) =>
        rows.map((row) => row[key]),
      );
      expect(computeMetric('auc', scored('binary', { label, prediction, weight }))).toBe(
        pairs ? wins / pairs : null,
      );
    });
    fc.assert(property, { seed: 1 });
  });

  it.each(['binary', 'multiclass', 'regression'] as const)(
    'a weight is so many copies of a row (%s)',
    (task) => {
      const property = fc.property(someRows, (rows) => {
        const given = (some: typeof rows) => ({
          label: some.map((row) => row.label),
          prediction: some.flatMap(({ score }) =>
            task === 'multiclass' ? [score, 0.7 * (1 - score), 0.3 * (1 - score)] : score,
          ),
        });
        const copied = computeMetrics(
          scored(task, given(rows.flatMap((row) => Array(row.weight).fill(row)))),
        );
        const weighted = scored(task, { ...given(rows), weight: rows.map((row) => row.weight) });
        for (const name of testMetrics({ task: task })) {
          expect(computeMetric(name, weighted)).toEqual(
            copied[name] === null ? null : expect.closeTo(copied[name]!, 10),
          );
        }
      });
      fc.assert(property, { seed: 1, numRuns: 50 });
    },
  );
});

describe('what is undefined is null', () => {
  it('with one class', () => {
    const rows = scored('binary', { label: [0, 0], prediction: [0.2, 0.5] });
    expect(computeMetrics(rows)).toMatchObject({
      auc: null,
      aucPr: null,
      precision: null,
      recall: null,
      f1: null,
      accuracy: 1,
    });
    expect(computeMetrics(scored('binary', { label: [1, 1], prediction: [0.2, 0.9] }))).toMatchObject({
      auc: null,
      aucPr: null,
    });
    expect([rocCurve(rows), prCurve(rows)]).toEqual([[], []]);
  });

  it('R2 of a constant label', () => {
    const rows = scored('regression', { label: Array(1000).fill(14.62), prediction: Array(1000).fill(14) });
    expect(computeMetrics(rows)).toMatchObject({ r2: null, mae: expect.closeTo(0.62, 10) });
  });

  it.each(['binary', 'regression'] as const)(
    'with no rows, or a prediction that is no number (%s)',
    (task) => {
      for (const given of [
        { label: [], prediction: [] },
        { label: [0, 1], prediction: [0.3, NaN] },
      ]) {
        expect(new Set(Object.values(computeMetrics(scored(task, given))))).toEqual(new Set([null]));
      }
    },
  );

  it("another task's metric", () => {
    expect(computeMetric('rmse', scored('binary', { label: [0, 1], prediction: [0, 1] }))).toBeNull();
  });
});

it('leaves out rows without a label, and keeps the loss of a confident miss finite', () => {
  const rows = scored('binary', { label: [1, NaN, 0], prediction: [0, 0.9, 0] });
  expect(computeMetrics(rows)).toMatchObject({
    auc: 0.5,
    accuracy: 0.5,
    logLoss: expect.closeTo(-Math.log(1e-15) / 2, 9),
  });
});

it('thins a long curve, and keeps its ends and the corner of a rare class', () => {
  const prediction = Array.from({ length: 10_000 }, (_, row) => row / 10_000);
  const curve = rocCurve(
    scored('binary', { prediction, label: prediction.map((score) => Number(score >= 0.999)) }),
    50,
  );
  expect(curve.length).toBeLessThanOrEqual(50);
  expect(curve[0]).toEqual({ falsePositiveRate: 0, truePositiveRate: 0 });
  expect(curve.at(-1)).toEqual({ falsePositiveRate: 1, truePositiveRate: 1 });
  expect(curve.find((point) => point.truePositiveRate === 1)!.falsePositiveRate).toBeLessThan(0.05);
});
