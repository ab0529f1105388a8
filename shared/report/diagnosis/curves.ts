import { decisionScores } from '../../evaluation/answers.js';
import { EVEN_ODDS } from '../../metrics/classes.js';
import { quantiles, sortFinite } from '../../metrics/distribution.js';
import { firstEdgeFrom, sum } from '../../arithmetic.js';
import { prCurve, predictedClass, rocCurve } from '../../metrics/index.js';
import type { ScoredRows } from '../../metrics/types.js';
import type { Point } from '../charts/plot.js';
import { fitLine, histogramOf, roundStep, spreadIndexes } from '../distribution.js';
import type {
  BinaryDiagnostics,
  MulticlassDiagnostics,
  RegressionDiagnostics,
  ThresholdScores,
} from '../types.js';

const THRESHOLDS = 50;
/** The table's thresholds are those that miss about these shares of the positive rows. */
const MISSED_SHARES = [0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9];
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

/** @param thresholds Ascending. */
function sweepThresholds({ label, prediction, weight }: ScoredRows, thresholds: number[]): ThresholdScores[] {
  // By class: at index i, the weight of the rows that pass exactly the first i thresholds.
  const passing = [0, 1].map(() => new Float64Array(thresholds.length + 1));
  const edges = Float64Array.from(thresholds);
  for (let row = 0; row < label.length; row++) {
    if (label[row] >= 0)
      passing[label[row]][firstEdgeFrom(edges, prediction[row])] += weight ? weight[row] : 1;
  }
  return thresholds.map((threshold, i) => ({
    threshold,
    ...decisionScores(
      passing.map((weights) => [sum(weights.subarray(0, i + 1)), sum(weights.subarray(i + 1))]),
    ),
  }));
}

const evenSteps = (top: number): number[] =>
  Array.from({ length: THRESHOLDS }, (_, i) => (top * i) / THRESHOLDS);

/** Two digits of the distance to the nearer end. */
function roundThreshold(value: number): number {
  return value <= 0.9
    ? Number(value.toPrecision(2))
    : Number((1 - Number((1 - value).toPrecision(2))).toPrecision(12));
}

/** @param inUse The model's own threshold. */
export function binaryCurves(rows: ScoredRows, inUse = EVEN_ODDS): BinaryDiagnostics {
  const ofPositives = rows.prediction.filter((_, row) => rows.label[row] === 1);
  const listed = quantiles(ofPositives, MISSED_SHARES).map(roundThreshold);
  const choices = [...new Set([...listed, inUse])]
    .filter((threshold) => threshold < 1 || threshold === inUse)
    .sort((a, b) => a - b);
  const [highest] = quantiles(ofPositives, [0.95]);
  const [all] = sweepThresholds(rows, [-1]);
  return {
    ...rankingCurves(rows),
    positiveShare: all.precision ?? 0,
    thresholds: sweepThresholds(rows, evenSteps(highest > 0 ? Math.min(1, roundStep(highest)) : 1)),
    choices: sweepThresholds(rows, choices),
  };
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
    thresholds: sweepThresholds(likeliestClaims(rows), evenSteps(1)).map(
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
  // Where the class is rare, nearly all rows would share the first of ten bins from 0 to 1.
  const [highest] = quantiles(prediction, [0.999]);
  const top = highest > 0 ? Math.min(1, roundStep(highest)) : 1;
  for (let row = 0; row < label.length; row++) {
    const probability = prediction[row];
    const weight = rows.weight ? rows.weight[row] : 1;
    if (!(label[row] >= 0 && probability >= 0 && weight > 0)) continue;
    const bin = bins[Math.min(CALIBRATION_BINS - 1, Math.floor((probability / top) * CALIBRATION_BINS))];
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
