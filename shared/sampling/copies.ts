// What makes two rows copies of each other: the same values in all that a model learns from, identifiers aside.
import { mix } from '../hash.js';
import { columnNamed } from '../table/columns.js';
import { isTime, type Column, type Frame } from '../table/frame.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';
import { groupHashes } from './group-hashes.js';

/** The columns of one model, as far as they matter here. */
export interface LearnedColumns {
  target: string;
  terms: string[][];
}

const IDENTIFIER_DISTINCT_SHARE = 0.98;
/** Where two random rows agree more often than this, whole kinds of rows would pass for copies. */
const MAX_AGREEMENT = 0.02;

/** The same hash for rows with the same values in these columns. */
export function copyHashes(frame: Frame, columns: readonly string[], seed: number): Uint32Array {
  const hashes = new Uint32Array(frame.rows).fill(seed);
  for (const name of columns) {
    const cells = groupHashes(columnNamed(frame, name), seed);
    for (let row = 0; row < hashes.length; row++) hashes[row] = mix(hashes[row], cells[row]);
  }
  return hashes;
}

/** Tells how often any hash occurs among these. */
export function counterOf(hashes: Uint32Array): (hash: number) => number {
  // Open addressing, since a Map takes several times as long and this runs for every column of a sample.
  const mask = 2 ** Math.ceil(Math.log2(2 * hashes.length + 1)) - 1;
  const [keys, counts] = [new Int32Array(mask + 1), new Int32Array(mask + 1)];
  const slotOf = (hash: number): number => {
    let slot = hash & mask;
    while (counts[slot] > 0 && keys[slot] !== (hash | 0)) slot = (slot + 1) & mask;
    return slot;
  };
  for (let row = 0; row < hashes.length; row++) {
    const slot = slotOf(hashes[row]);
    keys[slot] = hashes[row];
    counts[slot]++;
  }
  return (hash) => counts[slotOf(hash)];
}

/** For each hash, how many are equal to it, itself included. */
const groupSizes = (hashes: Uint32Array): Uint32Array => hashes.map(counterOf(hashes));

function isProse(column: Column): boolean {
  if (column.type !== 'text') return false;
  return 2 * column.dictionary.filter((value) => value.includes(' ')).length > column.dictionary.length;
}

/** Whole numbers or codes that hardly ever repeat, whatever their name. A time or a sentence belongs to its row. */
function isIdentifier(name: string, stats: TrainingStats): boolean {
  const column = columnNamed(stats.sample, name);
  const { whole, counts, present } = statsOf(stats, name);
  if (isTime(column) || !(whole || column.type === 'text')) return false;
  if ((counts && counts.size < IDENTIFIER_DISTINCT_SHARE * present) || isProse(column)) return false;
  const distinct = groupSizes(groupHashes(column, 0)).reduce((count, size) => count + 1 / size, 0);
  return distinct >= IDENTIFIER_DISTINCT_SHARE * stats.sample.rows;
}

/** The columns that the models learn from, without those that only name a row. */
export function describingColumns(models: LearnedColumns[], stats: TrainingStats): string[] {
  const names = new Set(models.flatMap(({ terms }) => terms.flat()));
  return [...names].filter((name) => !isIdentifier(name, stats)).sort();
}

function tellRowsApart(sample: Frame, columns: string[]): boolean {
  const pairs = groupSizes(copyHashes(sample, columns, 0)).reduce((count, size) => count + size - 1, 0);
  return pairs <= MAX_AGREEMENT * sample.rows * (sample.rows - 1);
}

/**
 * The columns by which `duplicates: together` groups rows. The targets join them only where the features are too
 * coarse, since that parts rows which a model cannot tell apart. Null for a table that has only a few distinct rows.
 */
export function copyColumns(models: LearnedColumns[], stats: TrainingStats): string[] | null {
  const features = describingColumns(models, stats);
  const withTargets = [...new Set([...features, ...models.map(({ target }) => target)])].sort();
  return [features, withTargets].find((columns) => tellRowsApart(stats.sample, columns)) ?? null;
}
