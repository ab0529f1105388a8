import { sum } from '../../arithmetic.js';
import { aimedAt, type Aim } from '../aims.js';
import type { LabelledRows } from '../transformers/transformer.js';

/** Each array has a slot for every key, after slot 0 for the rows that have none. */
export interface KeySums {
  rows: Float64Array;
  weights: Float64Array;
  /** For each aim, the weighted sums of its values by key, and of their squares over the rows with a key. */
  aims: { sums: Float64Array; squares: number }[];
}

/** The prior counts for at least and at most so many rows. */
const SMOOTHING = { min: 0.5, max: 100 };

export function sumByKey(aims: Aim[], keyCount: number, keys: Uint32Array, from: LabelledRows): KeySums {
  const { selected, label, weight } = from;
  const [rows, weights] = [new Float64Array(keyCount + 1), new Float64Array(keyCount + 1)];
  for (let i = 0; i < selected.length; i++) {
    rows[keys[selected[i]]]++;
    weights[keys[selected[i]]] += weight ? weight[selected[i]] : 1;
  }
  const sumAim = (aim: Aim): KeySums['aims'][number] => {
    const sums = new Float64Array(keyCount + 1);
    let squares = 0;
    for (let i = 0; i < selected.length; i++) {
      const row = selected[i];
      const value = aimedAt(aim, label[row]);
      const weighted = weight ? weight[row] * value : value;
      sums[keys[row]] += weighted;
      if (keys[row] > 0) squares += weighted * value;
    }
    return { sums, squares };
  };
  return { rows, weights, aims: aims.map(sumAim) };
}

function added(a: Float64Array, b: Float64Array): Float64Array {
  const total = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) total[i] = a[i] + b[i];
  return total;
}

export function addKeySums(a: KeySums, b: KeySums): KeySums {
  return {
    rows: added(a.rows, b.rows),
    weights: added(a.weights, b.weights),
    aims: a.aims.map(({ sums, squares }, i) => ({
      sums: added(sums, b.aims[i].sums),
      squares: squares + b.aims[i].squares,
    })),
  };
}

/**
 * How many rows the prior counts for: the variance within keys over that between them, both by a one-way analysis of
 * variance. Keys that differ only by chance are thus pulled hard towards the mean, and telling ones hardly at all.
 */
function smoothingOf({ rows, weights }: KeySums, { sums, squares }: KeySums['aims'][number]): number {
  let [keys, count, weight, weightSquares, total, explained] = [0, 0, 0, 0, 0, 0];
  for (let key = 1; key < sums.length; key++) {
    if (weights[key] === 0) continue;
    keys++;
    count += rows[key];
    weight += weights[key];
    weightSquares += weights[key] * weights[key];
    total += sums[key];
    explained += (sums[key] * sums[key]) / weights[key];
  }
  const within = (squares - explained) / (count - keys);
  const between =
    (explained - (total * total) / weight - (keys - 1) * within) / (weight - weightSquares / weight);
  const smoothing = within / between / (weight / count);
  return between > 0 && count > keys
    ? Math.min(SMOOTHING.max, Math.max(SMOOTHING.min, smoothing))
    : SMOOTHING.max;
}

/** For each key: the sum over its rows of (value - mean), over (its rows + the smoothing). */
export function smoothedMeans(all: KeySums, aim: number): Float32Array {
  const { weights } = all;
  const { sums } = all.aims[aim];
  const weight = sum(weights);
  const mean = sum(sums) / weight;
  const prior = (smoothingOf(all, all.aims[aim]) * weight) / sum(all.rows);
  const means = new Float32Array(sums.length - 1);
  for (let key = 1; key < sums.length; key++)
    if (weights[key] > 0) means[key - 1] = (sums[key] - weights[key] * mean) / (weights[key] + prior);
  return means;
}

/** For each key: ln(1 + its rows), as if the fit had read `tableRows` rows, so that all folds have one scale. */
export function logCounts({ rows }: KeySums, tableRows: number): Float32Array {
  const factor = tableRows / sum(rows);
  const counts = new Float32Array(rows.length - 1);
  for (let key = 1; key < rows.length; key++)
    if (rows[key] > 0) counts[key - 1] = Math.log1p(rows[key] * factor);
  return counts;
}
