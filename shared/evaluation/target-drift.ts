// Finds the changes in a target that growth and seasons do not make: another unit, one value throughout, a lost class.
import { formatPercent, sum } from '../arithmetic.js';
import type { LabelEncoding } from '../features/types.js';
import { quantiles, sortFinite } from '../metrics/distribution.js';

/** What a version remembers of its target: the share of each class, or evenly spaced quantiles of a number. */
export type TargetProfile = { shares: number[] } | { quantiles: number[] };

/** Some rows that are new since the champion. */
export interface NewRows {
  /** In the champion's encoding: NaN for a class that it does not know. */
  label: Float64Array;
  /** The champion's, for some or none of the rows. Row-major. */
  prediction: Float64Array;
  /** How many predictions a row has. */
  outputs: number;
}

export interface TargetMove {
  /** The same whenever a target moves in the same way. */
  kind: string;
  /** What the target is, to go between its name and "the new rows". */
  now: string;
  /** What it was, to follow "against". */
  before: string;
}

const QUANTILES = 1000;
const MIN_ROWS = 20;
const MIN_PREDICTIONS = 5;
/** Rows have vanished when at most this share of them is left. Of 20 expected, chance does that once in 2 million. */
const VANISHED = 0.1;
/**
 * Another unit scales a target's size and its spread alike. A quantity near zero, such as a temperature, can grow
 * manyfold with the season, but keeps its spread.
 */
const FACTOR = { size: 5, spread: 2.5, sizeAlone: 15, foreseen: 2, ofMeans: 10 };

const spell = (value: number): number => Number(value.toPrecision(3));
const spellShare = (share: number): string =>
  share === 0 ? 'none' : share === 1 ? 'all' : formatPercent(share);
const factorBetween = (a: number, b: number): number => Math.max(a / b, b / a);
const meanSize = (values: Float64Array): number => sum(values.map(Math.abs)) / values.length;

export function profileOfNumbers(sample: Float64Array): TargetProfile {
  const shares = Array.from({ length: QUANTILES }, (_, i) => (i + 0.5) / QUANTILES);
  return { quantiles: quantiles(sample, shares).map((value) => Number(value.toPrecision(6))) };
}

function hasVanished(found: number, expected: number): boolean {
  return expected >= MIN_ROWS && found <= VANISHED * expected;
}

/** What the champion predicts lowers what is expected, so that a class which is out of season raises no alarm. */
function vanishedClasses(classes: string[], shares: number[] | null, rows: NewRows): TargetMove[] {
  const { label, prediction, outputs: width } = rows;
  const predicted = prediction.length / width;
  const totals = classes.map(() => 0);
  prediction.forEach((probability, i) => (totals[i % width] += probability));
  const foreseen = (width === 1 ? [predicted - totals[0], totals[0]] : totals).map(
    (total) => total / predicted,
  );
  const counts = classes.map(() => 0);
  for (const index of label) if (index >= 0) counts[index]++;

  return classes.flatMap((name, index) => {
    const guesses = [
      ...(shares ? [shares[index]] : []),
      ...(predicted >= MIN_PREDICTIONS ? [foreseen[index]] : []),
    ];
    if (guesses.length === 0 || !hasVanished(counts[index], Math.min(...guesses) * label.length)) return [];
    const now = `is ${JSON.stringify(name)} on ${spellShare(counts[index] / label.length)} of`;
    return [{ kind: `no ${name}`, now, before: formatPercent(guesses[0]) }];
  });
}

/** A value that most rows have is their median. */
function stuckValue(before: Float64Array, { label }: NewRows): TargetMove[] {
  const [value] = quantiles(label, [0.5]);
  const others = label.filter((other) => other !== value).length;
  const shareBefore = before.filter((other) => other === Number(value.toPrecision(6))).length / before.length;
  if (!hasVanished(others, (1 - shareBefore) * label.length)) return [];
  const now = `is ${value} on ${spellShare(1 - others / label.length)} of`;
  return [{ kind: `always ${value}`, now, before: formatPercent(shareBefore) }];
}

/** Zeros are the same in every unit, so they are left out. */
function scaleOf(values: Float64Array): { sizes: number[]; spread: number; rows: number } {
  const others = sortFinite(values.filter((value) => value !== 0));
  const [low, high] = quantiles(others, [0.1, 0.9]);
  return {
    sizes: quantiles(others.map(Math.abs), [0, 0.1, 0.5, 0.9, 1]),
    spread: high - low,
    rows: others.length,
  };
}

const kindOfSize = (size: number): string => `about 1e${Math.round(Math.log10(size))}`;

function changedUnit(before: Float64Array, { label, prediction }: NewRows): TargetMove[] {
  const [old, fresh] = [scaleOf(before), scaleOf(label)];
  if (old.rows === 0 || fresh.rows < MIN_ROWS) return [];
  const [least, low, usual, high, most] = old.sizes;
  const size = fresh.sizes[2];
  const factor = factorBetween(size, usual);
  const isScaled =
    factor >= FACTOR.sizeAlone ||
    (factor >= FACTOR.size && factorBetween(fresh.spread, old.spread) >= FACTOR.spread);
  // A short peak season, or a file of one large shop: the champion has seen such values, and expects them here.
  const isForeseen =
    size >= least &&
    size <= most &&
    prediction.length >= MIN_PREDICTIONS &&
    factorBetween(meanSize(label), meanSize(prediction)) < FACTOR.foreseen;
  if (!isScaled || (size >= low && size <= high) || isForeseen) return [];
  return [{ kind: kindOfSize(size), now: `is typically ${spell(size)} in`, before: `${spell(usual)}` }];
}

/** For a champion that remembers nothing of its target. Its predictions still tell the target's mean. */
function farFromPredictions({ label, prediction }: NewRows): TargetMove[] {
  if (prediction.length < MIN_ROWS) return [];
  const [size, expected] = [meanSize(label), meanSize(prediction)];
  if (!(factorBetween(size, expected) >= FACTOR.ofMeans)) return [];
  const kind = size === 0 ? 'always 0' : kindOfSize(size);
  return [{ kind, now: `averages ${spell(size)} in`, before: `${spell(expected)}` }];
}

/** How the target of some new rows has moved from a champion's. */
export function targetMoves(
  { classes }: LabelEncoding,
  profile: TargetProfile | undefined,
  rows: NewRows,
): TargetMove[] {
  if (rows.label.length < MIN_ROWS) return [];
  if (classes.length > 0)
    return vanishedClasses(classes, profile && 'shares' in profile ? profile.shares : null, rows);
  if (!profile || !('quantiles' in profile)) return farFromPredictions(rows);
  const before = Float64Array.from(profile.quantiles);
  const stuck = stuckValue(before, rows);
  return stuck.length > 0 ? stuck : changedUnit(before, rows);
}
