import { outputCount } from '../learners/types.js';
import type { ScoredRows } from '../metrics/types.js';

/** Standard deviations. Predictions that know nothing of the labels pass it about once in 700 times. */
const CLEAR_SIGNAL = 3;

/**
 * How strongly predictions go with labels on some rows, in standard deviations of what shuffling the labels would
 * give (Mantel's test). For one output it is the correlation times the root of the number of rows less one.
 */
export function signalOf(scored: ScoredRows, rows: Uint32Array): number {
  const { label, prediction } = scored;
  const width = outputCount(scored);
  const meanOf = (valueAt: (row: number) => number): number =>
    rows.reduce((sum, row) => sum + valueAt(row), 0) / rows.length;

  let covariance = 0;
  let variance = 0;
  // With several classes: for each row, the mean over the labels of the centred probability of that label.
  const expected = new Float64Array(label.length);
  for (let output = 0; output < width; output++) {
    const actual = (row: number): number => (width === 1 ? label[row] : Number(label[row] === output));
    const meanActual = meanOf(actual);
    const meanPredicted = meanOf((row) => prediction[row * width + output]);
    const centred = (row: number): number => prediction[row * width + output] - meanPredicted;
    covariance += meanOf((row) => centred(row) * (actual(row) - meanActual));
    const labelSpread = width === 1 ? meanOf((row) => (actual(row) - meanActual) ** 2) : meanActual;
    variance += labelSpread * meanOf((row) => centred(row) ** 2);
    if (width > 1) for (const row of rows) expected[row] += meanActual * centred(row);
  }
  variance -= meanOf((row) => expected[row] ** 2);
  return variance > 0 ? covariance * Math.sqrt((rows.length - 1) / variance) : 0;
}

/**
 * On rows whose labels are scrambled, the model that has learned least makes the smallest errors, so a broken file
 * would win its model the title. True when neither model can predict the new rows, unless they are too few to tell.
 */
export function labelsLookScrambled(models: ScoredRows[], isNew: Uint8Array): boolean {
  const all = new Uint32Array(isNew.length).map((_, row) => row);
  const [old, fresh] = [0, 1].map((wanted) => all.filter((row) => isNew[row] === wanted));
  const signal = (rows: Uint32Array): number => Math.max(...models.map((scored) => signalOf(scored, rows)));
  if (fresh.length === 0 || signal(fresh) >= CLEAR_SIGNAL) return false;
  // A signal grows with the root of the number of rows, so the old rows tell what the new ones should have shown.
  return signal(all) < CLEAR_SIGNAL || signal(old) * Math.sqrt(fresh.length / old.length) >= 2 * CLEAR_SIGNAL;
}
