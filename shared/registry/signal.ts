import { firstEdgeFrom } from '../arithmetic.js';
import { outputCount } from '../learners/types.js';
import type { ScoredRows } from '../metrics/types.js';

/** Standard deviations. Predictions that know nothing of the labels pass it about once in 700 times. */
const CLEAR_SIGNAL = 3;
/** Standard deviations below the expected signal. Wider, since it is asked of every new file. */
const SHORTFALL = 4;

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
  const expected = new Float64Array(width === 1 ? 0 : rows.length);
  for (let output = 0; output < width; output++) {
    const actual = (row: number): number => (width === 1 ? label[row] : Number(label[row] === output));
    const meanActual = meanOf(actual);
    const meanPredicted = meanOf((row) => prediction[row * width + output]);
    const centred = (row: number): number => prediction[row * width + output] - meanPredicted;
    covariance += meanOf((row) => centred(row) * (actual(row) - meanActual));
    const labelSpread = width === 1 ? meanOf((row) => (actual(row) - meanActual) ** 2) : meanActual;
    variance += labelSpread * meanOf((row) => centred(row) ** 2);
    for (let i = 0; i < expected.length; i++) expected[i] += meanActual * centred(rows[i]);
  }
  variance -= expected.reduce((sum, value) => sum + value ** 2, 0) / rows.length;
  return variance > 0 ? covariance * Math.sqrt((rows.length - 1) / variance) : 0;
}

/** How many of the values are smaller than each. */
function ranksOf(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  return values.map((value) => firstEdgeFrom(sorted, value));
}

/** Numbers are compared by rank, so that one wild value can neither fake a signal nor hide one. */
function robust(scored: ScoredRows): ScoredRows {
  return scored.task === 'regression'
    ? { ...scored, label: ranksOf(scored.label), prediction: ranksOf(scored.prediction) }
    : scored;
}

/**
 * On rows whose labels are scrambled, the model that has learned least makes the smallest errors, so a broken file
 * would win its model the title. This finds the files whose new rows neither model can predict, unless those rows are
 * too few to tell.
 *
 * @param newRows By file, positions among the scored rows.
 */
export function scrambledFiles(models: ScoredRows[], newRows: Map<string, Uint32Array>): string[] {
  if (newRows.size === 0) return [];
  const ranked = models.map(robust);
  const signal = (rows: Uint32Array): number => Math.max(...ranked.map((scored) => signalOf(scored, rows)));
  const all = new Uint32Array(models[0].label.length).map((_, row) => row);
  const isNew = new Uint8Array(all.length);
  for (const rows of newRows.values()) for (const row of rows) isNew[row] = 1;
  const [old, fresh] = [0, 1].map((wanted) => all.filter((row) => isNew[row] === wanted));
  const overall = signal(all);
  if (overall < CLEAR_SIGNAL && signal(fresh) < CLEAR_SIGNAL) return [...newRows.keys()];

  // A signal grows with the root of the number of rows, so the other rows tell what some should have shown.
  const strength = Math.max(overall / Math.sqrt(all.length), signal(old) / Math.sqrt(old.length || 1));
  const fallsShort = (rows: Uint32Array): boolean => {
    const expected = strength * Math.sqrt(rows.length);
    return expected >= 2 * CLEAR_SIGNAL && signal(rows) < Math.min(CLEAR_SIGNAL, expected - SHORTFALL);
  };
  const files = [...newRows].filter(([, rows]) => fallsShort(rows)).map(([file]) => file);
  return files.length === 0 && fallsShort(fresh) ? [...newRows.keys()] : files;
}
