import { sortFinite } from '../../metrics/distribution.js';
import { ratio, sum } from '../../arithmetic.js';
import { prCurve, predictedClass, rocCurve } from '../../metrics/index.js';
import type { ScoredRows } from '../../metrics/types.js';
import type { Point } from '../charts/plot.js';
import { fitLine, histogramOf, spreadIndexes } from '../distribution.js';
import type { BinaryDiagnostics, MulticlassDiagnostics, RegressionDiagnostics } from '../types.js';

const THRESHOLDS = 50;
const CALIBRATION_BINS = 10;
/** A share of fewer rows is mostly noise, so a smaller bin joins the next. */
const MIN_BIN_ROWS = 15;
const MAX_DOTS = 1000;
const MAX_CLASS_CURVES = 5;
const CLASS_CURVE_POINTS = 80;

function rankingCurves(
  rows: ScoredRows,
  maxPoints?: number,
): Pick<BinaryDiagnostics, 'roc' | 'precisionRecall'> {
  return {
    roc: rocCurve(rows, maxPoints).map((point) => [point.falsePositiveRate, point.truePositiveRate]),
    precisionRecall: prCurve(rows, maxPoints).map((point) => [point.recall, point.precision]),
  };
}

function sweepThresholds({
  label,
  prediction,
  weight,
}: ScoredRows): Pick<BinaryDiagnostics, 'thresholds' | 'positiveShare'> {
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
  return { thresholds, positiveShare: ratio(positives, total) ?? 0 };
}

export function binaryCurves(rows: ScoredRows): BinaryDiagnostics {
  return { ...rankingCurves(rows), ...sweepThresholds(rows) };
}

/** A binary view of multiclass rows: is the class that `claimOf` names the actual one, and how likely was it held? */
function claims(rows: ScoredRows, claimOf: (row: number) => number): ScoredRows {
  const label = new Float64Array(rows.label.length);
  const prediction = new Float64Array(label.length);
  for (let row = 0; row < label.length; row++) {
    const claimed = claimOf(row);
    label[row] = Number.isNaN(rows.label[row]) ? NaN : Number(rows.label[row] === claimed);
    prediction[row] = rows.prediction[row * rows.classCount + claimed];
  }
  return { task: 'binary', classCount: 2, label, prediction, weight: rows.weight };
}

const likeliestClaims = (rows: ScoredRows): ScoredRows => claims(rows, (row) => predictedClass(rows, row));

export function multiclassCurves(rows: ScoredRows): MulticlassDiagnostics {
  const counts = new Float64Array(rows.classCount);
  for (const actual of rows.label) if (actual >= 0) counts[actual]++;
  const commonest = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, MAX_CLASS_CURVES);
  return {
    classes: commonest
      .sort((a, b) => a - b)
      .map((output) => ({
        output,
        ...rankingCurves(
          claims(rows, () => output),
          CLASS_CURVE_POINTS,
        ),
      }))
      .filter(({ roc }) => roc.length > 0),
    thresholds: sweepThresholds(likeliestClaims(rows)).thresholds.map(
      ({ threshold, flagged, precision }) => ({ threshold, answered: flagged, accuracy: precision }),
    ),
  };
}

export function calibrationCurve(rows: ScoredRows): Point[] {
  const { label, prediction } = rows.task === 'binary' ? rows : likeliestClaims(rows);
  const newBin = (): Record<'rows' | 'weight' | 'predicted' | 'observed', number> => ({
    rows: 0,
    weight: 0,
    predicted: 0,
    observed: 0,
  });
  const bins = Array.from({ length: CALIBRATION_BINS }, newBin);
  for (let row = 0; row < label.length; row++) {
    const probability = prediction[row];
    const weight = rows.weight ? rows.weight[row] : 1;
    if (!(label[row] >= 0 && probability >= 0 && weight > 0)) continue;
    const bin = bins[Math.min(CALIBRATION_BINS - 1, Math.floor(probability * CALIBRATION_BINS))];
    bin.rows++;
    bin.weight += weight;
    bin.predicted += weight * probability;
    bin.observed += weight * label[row];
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
