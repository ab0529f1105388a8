import { expect, it } from 'vitest';
import { computeMetrics } from '../../shared/metrics/index.js';
import { binaryCurves, calibrationCurve, multiclassCurves } from '../../shared/report/diagnosis/curves.js';
import { scoredRows } from './scored-rows.js';

it('agrees with the metrics at every threshold, also for scores that lie on one', () => {
  const drawn = scoredRows('binary', 500);
  const rows = {
    ...drawn,
    prediction: drawn.prediction.map((p) => Math.round(50 * p) / 50),
    weight: drawn.label.map((_, row) => row % 3),
  };
  for (const { threshold, precision, recall, f1 } of binaryCurves(rows).thresholds) {
    const decided = computeMetrics({
      ...rows,
      prediction: rows.prediction.map((p) => Number(p > threshold)),
    });
    expect(decided, `at ${threshold}`).toMatchObject({ precision, recall, f1 });
  }
});

it.each(['binary', 'multiclass'] as const)('puts calibrated %s probabilities on the diagonal', (task) => {
  const points = calibrationCurve(scoredRows(task, 20_000));
  expect(points.length).toBeGreaterThanOrEqual(8);
  for (const [predicted, observed] of points) expect(observed).toBeCloseTo(predicted, 1);
});

it('shows probabilities that are too high below the diagonal', () => {
  const rows = scoredRows('binary', 20_000);
  for (const [predicted, observed] of calibrationCurve({
    ...rows,
    prediction: rows.prediction.map(Math.sqrt),
  })) {
    expect(observed).toBeLessThan(predicted);
  }
});

it('starts the thresholds of several classes at the plain accuracy, and rises from there', () => {
  const rows = scoredRows('multiclass', 2000, { classCount: 8 });
  const { thresholds, classes } = multiclassCurves(rows);
  expect(thresholds[0]).toEqual({ threshold: 0, answered: 1, accuracy: computeMetrics(rows).accuracy });
  expect(thresholds[40].accuracy).toBeGreaterThan(0.8);
  expect(classes).toHaveLength(5);
  for (const { roc } of classes) expect(roc.find(([alarms]) => alarms >= 0.3)![1]).toBeGreaterThan(0.7);
});

it('joins bins that hold too few rows', () => {
  expect(calibrationCurve(scoredRows('binary', 20))).toHaveLength(1);
});
