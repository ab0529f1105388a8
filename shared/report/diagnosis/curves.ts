import { prCurve, predictedClass, rocCurve } from '../../metrics/index.js';
import type { ScoredRows } from '../../metrics/types.js';
import type { Point } from '../charts/plot.js';
import { fitLine, histogramOf, sortFinite, spreadIndexes, sum } from '../distribution.js';
import type { BinaryDiagnostics, RegressionDiagnostics } from '../types.js';

const THRESHOLDS = 50;
const CALIBRATION_BINS = 10;
/** A share of fewer rows is mostly noise, so a smaller bin joins the next. */
const MIN_BIN_ROWS = 15;
const MAX_DOTS = 1000;

const ratio = (part: number, whole: number): number | null => (whole > 0 ? part / whole : null);

export function binaryCurves(rows: ScoredRows): BinaryDiagnostics {
  const { label, prediction, weight } = rows;
  // By class: at index i, the weight of the rows that pass exactly the first i thresholds.
  const passing = [new Float64Array(THRESHOLDS + 1), new Float64Array(THRESHOLDS + 1)];
  for (let row = 0; row < label.length; row++) {
    const nearest = Math.round(prediction[row] * THRESHOLDS);
    const passed = prediction[row] > nearest / THRESHOLDS ? nearest + 1 : nearest;
    if (label[row] >= 0) passing[label[row]][passed] += weight ? weight[row] : 1;
  }
  const [negatives, positives] = passing.map(sum);
  const total = negatives + positives;
  const thresholds = Array.from({ length: THRESHOLDS }, (_, i) => {
    const [alarms, hits] = passing.map((weights) => sum(weights.subarray(i + 1)));
    return {
      threshold: i / THRESHOLDS,
      flagged: ratio(hits + alarms, total),
      precision: ratio(hits, hits + alarms),
      recall: ratio(hits, positives),
      f1: ratio(2 * hits, hits + alarms + positives),
    };
  });
  return {
    roc: rocCurve(rows).map((point) => [point.falsePositiveRate, point.truePositiveRate]),
    precisionRecall: prCurve(rows).map((point) => [point.recall, point.precision]),
    positiveShare: ratio(positives, total) ?? 0,
    thresholds,
  };
}

export function calibrationCurve(rows: ScoredRows): Point[] {
  const { task, classCount, label, prediction } = rows;
  const newBin = (): Record<'rows' | 'weight' | 'predicted' | 'observed', number> => ({
    rows: 0,
    weight: 0,
    predicted: 0,
    observed: 0,
  });
  const bins = Array.from({ length: CALIBRATION_BINS }, newBin);
  for (let row = 0; row < label.length; row++) {
    const claimed = task === 'binary' ? 1 : predictedClass(rows, row);
    const probability = prediction[task === 'binary' ? row : row * classCount + claimed];
    const weight = rows.weight ? rows.weight[row] : 1;
    if (!(label[row] >= 0 && probability >= 0 && weight > 0)) continue;
    const bin = bins[Math.min(CALIBRATION_BINS - 1, Math.floor(probability * CALIBRATION_BINS))];
    bin.rows++;
    bin.weight += weight;
    bin.predicted += weight * probability;
    if (label[row] === claimed) bin.observed += weight;
  }
  const joined: typeof bins = [];
  let rowsLeft = sum(bins.map((bin) => bin.rows));
  for (const bin of bins) {
    const last = joined.at(-1);
    if (!last || (last.rows >= MIN_BIN_ROWS && rowsLeft >= MIN_BIN_ROWS)) joined.push(bin);
    else for (const key of ['rows', 'weight', 'predicted', 'observed'] as const) last[key] += bin[key];
    rowsLeft -= bin.rows;
  }
  return joined
    .filter((bin) => bin.rows > 0)
    .map((bin) => [bin.predicted / bin.weight, bin.observed / bin.weight]);
}

export function regressionCurves({ label, prediction }: ScoredRows): RegressionDiagnostics | undefined {
  const residuals = sortFinite(label.map((actual, row) => actual - prediction[row]));
  if (residuals.length === 0) return undefined;
  return {
    points: spreadIndexes(label.length, MAX_DOTS)
      .map((row): Point => [prediction[row], label[row]])
      .filter((point) => point.every(Number.isFinite)),
    line: fitLine(prediction, label),
    residuals: histogramOf(residuals),
  };
}
