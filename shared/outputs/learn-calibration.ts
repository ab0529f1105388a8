import { sum } from '../arithmetic.js';
import { Cholesky } from '../learners/linear/cholesky.js';
import { SymmetricMatrix } from '../learners/linear/symmetric-matrix.js';
import { outputCount } from '../learners/types.js';
import { computeMetric } from '../metrics/index.js';
import type { ScoredRows } from '../metrics/types.js';
import { calibrated, type Calibration } from './calibration.js';

const FLOORS = [1e-7, 1e-3, 3e-2];
/** A few numbers are learned, so a sample of so many probabilities is plenty. */
const MAX_CELLS = 100_000;
const MIN_CLASS_ROWS = 200;
/** Where the predictions say nothing the best slope is 0, which would lose the order of the rows. */
const MIN_SLOPE = 0.01;
/** A pull towards changing nothing, as strong as a fraction of one row. It keeps separable rows from an endless slope. */
const RIDGE = 0.25;
/** Two classes add to each other's curvature only above this, which spares most of the square of many classes. */
const MIN_COUPLED = 0.005;
const MAX_STEPS = 30;

/** Rows whose weights add up to their effective number. */
interface Sample {
  classCount: number;
  label: number[];
  weight: number[];
  /** Shape: rows x classes. */
  probabilities: Float64Array;
}

/** Kish's: the count of the rows, when all weigh the same. */
export function effectiveRows(weights: Float64Array): number {
  return sum(weights) ** 2 / sum(weights.map((weight) => weight * weight));
}

/** Thins only the common classes, and weighs what it keeps of them up. */
function sampleOf({ task, classCount, label, prediction, weight }: ScoredRows): Sample {
  const counts = new Array<number>(classCount).fill(0);
  for (const actual of label) counts[actual]++;
  const room = Math.max(MIN_CLASS_ROWS, MAX_CELLS / classCount ** 2);
  const strides = counts.map((count) => Math.ceil(count / room));
  const unit = weight ? effectiveRows(weight) / sum(weight) : 1;
  const rows: number[] = [];
  for (let row = 0; row < label.length; row++)
    if (--counts[label[row]] % strides[label[row]] === 0) rows.push(row);

  const probabilities = new Float64Array(rows.length * classCount);
  rows.forEach((row, i) =>
    probabilities.set(
      task === 'binary'
        ? [Math.max(0, 1 - prediction[row]), prediction[row]]
        : prediction.subarray(row * classCount, (row + 1) * classCount),
      i * classCount,
    ),
  );
  return {
    classCount,
    probabilities,
    label: rows.map((row) => label[row]),
    weight: rows.map((row) => unit * (weight?.[row] ?? 1) * strides[label[row]]),
  };
}

interface Evaluation {
  /** The offsets, and last the slope. */
  point: Float64Array;
  loss: number;
  gradient: Float64Array;
  hessian: SymmetricMatrix;
}

/** @param logs Shaped like the sample's probabilities. */
function evaluate(
  { classCount: size, label, weight }: Sample,
  logs: Float64Array,
  point: Float64Array,
): Evaluation {
  const gradient = point.map((value, j) => RIDGE * (j === size ? value - 1 : value));
  const hessian = SymmetricMatrix.from(size + 1, (i, j) => (i === j ? RIDGE : 0));
  let loss = sum(gradient.map((value) => (value * value) / (2 * RIDGE)));
  const shares = new Float64Array(size);
  for (let row = 0, first = 0; row < label.length; row++, first += size) {
    let greatest = -Infinity;
    for (let k = 0; k < size; k++)
      greatest = Math.max(greatest, (shares[k] = point[size] * logs[first + k] + point[k]));
    const ofActual = shares[label[row]] - greatest;
    let [total, meanLog] = [0, 0];
    for (let k = 0; k < size; k++) total += shares[k] = Math.exp(shares[k] - greatest);
    for (let k = 0; k < size; k++) meanLog += (shares[k] /= total) * logs[first + k];

    loss += weight[row] * (Math.log(total) - ofActual);
    gradient[label[row]] -= weight[row];
    gradient[size] += weight[row] * (meanLog - logs[first + label[row]]);
    for (let k = 0; k < size; k++) {
      const mass = weight[row] * shares[k];
      const offset = logs[first + k] - meanLog;
      gradient[k] += mass;
      hessian.add(k, k, mass * (1 - shares[k]));
      hessian.add(size, k, mass * offset);
      hessian.add(size, size, mass * offset * offset);
      for (let j = 0; j < k && shares[k] > MIN_COUPLED; j++)
        if (shares[j] > MIN_COUPLED) hessian.add(k, j, -mass * shares[j]);
    }
  }
  return { point, loss, gradient, hessian };
}

/** Newton's method, halving a step until it helps. */
function minimize(sample: Sample, floor: number, start: Float64Array): Evaluation {
  const logs = sample.probabilities.map((probability) => Math.log(probability + floor));
  let best = evaluate(sample, logs, start);
  for (let step = 0; step < MAX_STEPS; step++) {
    const { point, loss, gradient, hessian } = best;
    const slopeIsHeld = point[sample.classCount] === MIN_SLOPE && gradient[sample.classCount] > 0;
    const free = [...point.keys()].slice(0, slopeIsHeld ? -1 : undefined);
    const direction = new Cholesky(hessian, free).solve(gradient.subarray(0, free.length));
    for (let length = 1; length > 1e-4 && best.loss === loss; length /= 2) {
      const moved = point.map((value, j) => value - length * (direction[j] ?? 0));
      moved[sample.classCount] = Math.max(MIN_SLOPE, moved[sample.classCount]);
      const next = evaluate(sample, logs, moved);
      if (next.loss < loss) best = next;
    }
    if (loss - best.loss < 1e-6 * loss) break;
  }
  return best;
}

/** A gain below this share of the log loss is not worth a further step in the model. */
const MIN_GAIN = 0.005;

/**
 * The calibration with the least log loss on rows that the model was not fitted to.
 *
 * @returns `helps`: whether it gains more than so many free numbers would by chance, by the Bayesian information criterion.
 */
export function learnCalibration(rows: ScoredRows): { calibration: Calibration; helps: boolean } {
  const { classCount } = rows;
  const sample = sampleOf(rows);
  const unchanged = new Float64Array(classCount + 1).fill(1, classCount);
  const fits: (Evaluation & { floor: number })[] = [];
  for (const floor of FLOORS)
    fits.push({ ...minimize(sample, floor, fits.at(-1)?.point ?? unchanged), floor });
  // A higher floor is one more free number, and must earn its place.
  const { point, floor } = fits.reduce((best, fit) => (fit.loss < best.loss - 2 ? fit : best));
  const calibration = { slope: point[classCount], offsets: [...point.subarray(0, classCount)], floor };

  const prediction = calibrated(calibration, rows.prediction, outputCount(rows));
  const [before, after] = [rows, { ...rows, prediction }].map(
    (scored) => computeMetric('logLoss', scored) ?? NaN,
  );
  const count = sum(sample.weight);
  const byChance = (classCount * Math.log(count)) / (2 * count);
  return { calibration, helps: before - after > Math.max(byChance, MIN_GAIN * before) };
}
