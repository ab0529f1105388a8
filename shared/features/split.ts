import { hashNumber, hashText, mix, toUnit } from '../hash.js';
import type { Column, Frame } from '../ingest/frame.js';
import type { Recipe } from '../recipe/schema.js';
import { columnNamed, numbersOf } from './encode.js';

/** Rows that passed the filter and the sample. */
export interface CleanRows {
  frame: Frame;
  /** From `rowHash`. Every random choice about a row is drawn from it. */
  hashes: Uint32Array;
  /** 1 where `split.testWhere` holds. */
  flags: Uint8Array | null;
}

/** Depends on nothing but the seed and the row's identity, so neither on partitions nor on other files. */
export function rowHash(seed: number, fileSalt: number, rowNumber: number): number {
  return mix(mix(seed, fileSalt) + Math.floor(rowNumber / 2 ** 32), rowNumber);
}

const PURPOSES = { sample: 1, test: 2, statistics: 3, subsample: 4, fold: 5, stopping: 6 };

/** A number in [0, 1) that is independent of the same hash's draws for other purposes. */
export function draw(hash: number, purpose: keyof typeof PURPOSES): number {
  return toUnit(mix(hash, PURPOSES[purpose]));
}

/** The inverse of the Poisson distribution function. */
function poissonCount(unit: number, mean: number): number {
  let count = 0;
  for (let mass = Math.exp(-mean), below = mass; unit >= below && mass > 0; below += mass)
    mass *= mean / ++count;
  return count;
}

/** The rows that the recipe's `sample` draws, a row as often as it is drawn. Null means each row once. */
export function sampleRows(hashes: Uint32Array, sample: Recipe['sample']): Uint32Array | null {
  if (sample === undefined || sample === 'auto' || sample === 1) return null;
  const { fraction, withReplacement } =
    typeof sample === 'number' ? { fraction: sample, withReplacement: false } : sample;
  const drawn: number[] = [];
  hashes.forEach((hash, row) => {
    const unit = draw(hash, 'sample');
    const copies = withReplacement ? poissonCount(unit, fraction) : Number(unit < fraction);
    for (let copy = 0; copy < copies; copy++) drawn.push(row);
  });
  return Uint32Array.from(drawn);
}

/** The same hash for all rows with the same value. Rows without a value are one group. */
export function groupHashes(column: Column, seed: number): Uint32Array {
  if (column.type !== 'text') return Uint32Array.from(column.values, (value) => mix(seed, hashNumber(value)));
  const byCode = column.dictionary.map((value) => mix(seed, hashText(value)));
  return Uint32Array.from(column.codes, (code) => byCode[code] ?? seed);
}

export type TestRule =
  | { by: 'row'; share: number }
  | { by: 'group'; share: number; column: string; seed: number }
  | { by: 'time'; column: string; after: number }
  | { by: 'flag' };

/** Decides what each row is used for. */
export interface RoleRule {
  test: TestRule;
  /** Rows up to this time, or without one, are left out. */
  window?: { column: string; after: number };
  /** A row needs a value in at least one of these. */
  targets: string[];
}

export const Role = { train: 0, test: 1, outsideWindow: 2, unlabelled: 3 } as const;

export function hasValue(column: Column): (row: number) => boolean {
  return column.type === 'text'
    ? (row) => column.codes[row] >= 0
    : (row) => Number.isFinite(column.values[row]);
}

function isLaterThan(
  frame: Frame,
  { column, after }: { column: string; after: number },
): (row: number) => boolean {
  const times = numbersOf(columnNamed(frame, column));
  return (row) => times[row] > after;
}

function isTestRow({ frame, hashes, flags }: CleanRows, rule: TestRule): (row: number) => boolean {
  if (rule.by === 'flag') return (row) => flags?.[row] === 1;
  if (rule.by === 'time') return isLaterThan(frame, rule);
  const keys = rule.by === 'group' ? groupHashes(columnNamed(frame, rule.column), rule.seed) : hashes;
  return (row) => draw(keys[row], 'test') < rule.share;
}

export function assignRoles(rows: CleanRows, { test, window, targets }: RoleRule): Uint8Array {
  const { frame } = rows;
  const roles = new Uint8Array(frame.rows).fill(Role.unlabelled);
  const isTest = isTestRow(rows, test);
  for (const target of targets) {
    const isLabelled = hasValue(columnNamed(frame, target));
    for (let row = 0; row < frame.rows; row++) {
      if (roles[row] === Role.unlabelled && isLabelled(row))
        roles[row] = isTest(row) ? Role.test : Role.train;
    }
  }
  const isInside = window && isLaterThan(frame, window);
  for (let row = 0; isInside && row < frame.rows; row++) if (!isInside(row)) roles[row] = Role.outsideWindow;
  return roles;
}
