import { poissonCount } from '../arithmetic.js';
import { mix, toUnit } from '../hash.js';
import type { Recipe } from '../recipe/schema.js';
import { columnNamed, levelIndexes, numbersOf } from '../table/columns.js';
import type { Column, Frame } from '../table/frame.js';
import { rowsMarked, takeCells, takeRows } from '../table/select-rows.js';
import { copyHashes } from './copies.js';
import { groupHashes } from './group-hashes.js';

/** Rows that passed the filter and the sample. */
export interface CleanRows {
  frame: Frame;
  /** From `rowHashes`. Every random choice about a row is drawn from it. */
  hashes: Uint32Array;
  /** 1 where `split.testWhere` holds. */
  flags: Uint8Array | null;
}

/** A row's hash depends on nothing but the seed and the row's identity, so neither on partitions nor on other files. */
export function rowHashes(seed: number, fileSalt: number, rowNumbers: Float64Array): Uint32Array {
  const [hashes, file] = [new Uint32Array(rowNumbers.length), mix(seed, fileSalt)];
  for (let row = 0; row < hashes.length; row++)
    hashes[row] = mix(file + Math.floor(rowNumbers[row] / 2 ** 32), rowNumbers[row]);
  return hashes;
}

const PURPOSES = { sample: 1, test: 2, statistics: 3, subsample: 4, fold: 5, stopping: 6 };

/** A number in [0, 1) that is independent of the same hash's draws for other purposes. */
export function draw(hash: number, purpose: keyof typeof PURPOSES): number {
  return toUnit(mix(hash, PURPOSES[purpose]));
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

export type TestRule =
  | { by: 'row'; share: number }
  | { by: 'group'; share: number; column: string; seed: number }
  | { by: 'copies'; share: number; columns: string[]; seed: number }
  | { by: 'time'; column: string; after: number }
  | { by: 'flag' };

export interface Period {
  column: string;
  after: number;
  before?: number;
}

/** Decides what each row is used for. */
export interface RoleRule {
  test: TestRule;
  /** Rows up to `after`, from `before` on, or without a time are left out. */
  window?: Period;
  /** A row needs a value in at least one of these. */
  targets: string[];
  /** Targets whose classes are settled. A row of another class counts as unlabelled. */
  settled?: { column: string; classes: string[] }[];
}

export const Role = { train: 0, test: 1, outsideWindow: 2, unlabelled: 3 } as const;

// Each loop over the rows is a function of typed arrays alone, which V8 compiles once. A mask is 1 or 0 for each row.

function markBetween(values: Float64Array, above: number, below: number): Uint8Array {
  const mask = new Uint8Array(values.length);
  for (let row = 0; row < values.length; row++)
    mask[row] = values[row] > above && values[row] < below ? 1 : 0;
  return mask;
}

function markCoded(codes: Int32Array): Uint8Array {
  const mask = new Uint8Array(codes.length);
  for (let row = 0; row < codes.length; row++) mask[row] = ~codes[row] >>> 31;
  return mask;
}

/** Marks the rows whose draw for the purpose falls within the share. */
export function markDrawn(hashes: Uint32Array, purpose: keyof typeof PURPOSES, share: number): Uint8Array {
  const [mask, salt] = [new Uint8Array(hashes.length), PURPOSES[purpose]];
  for (let row = 0; row < hashes.length; row++)
    mask[row] = toUnit(mix(hashes[row] | 0, salt)) < share ? 1 : 0;
  return mask;
}

function setUnless(mask: Uint8Array, roles: Uint8Array, role: number): void {
  for (let row = 0; row < roles.length; row++) if (mask[row] === 0) roles[row] = role;
}

function addMask(union: Uint8Array, mask: Uint8Array): Uint8Array {
  for (let row = 0; row < union.length; row++) union[row] |= mask[row];
  return union;
}

export function markPresent(column: Column): Uint8Array {
  return column.type === 'text' ? markCoded(column.codes) : markBetween(column.values, -Infinity, Infinity);
}

/** Marks the cells that are empty, or one of the classes. */
function markKnown(column: Column, classes: string[]): Uint8Array {
  const indexes = levelIndexes(column, classes);
  return markPresent(column).map((isPresent, row) => Number(!isPresent || indexes[row] >= 0));
}

function markLater(frame: Frame, { column, after, before = Infinity }: Period): Uint8Array {
  return markBetween(numbersOf(columnNamed(frame, column)), after, before);
}

function markTestRows({ frame, hashes, flags }: CleanRows, rule: TestRule): Uint8Array {
  if (rule.by === 'flag') return flags?.slice() ?? new Uint8Array(frame.rows);
  if (rule.by === 'time') return markLater(frame, rule);
  if (rule.by === 'copies') return markDrawn(copyHashes(frame, rule.columns, rule.seed), 'test', rule.share);
  const keys = rule.by === 'group' ? groupHashes(columnNamed(frame, rule.column), rule.seed) : hashes;
  return markDrawn(keys, 'test', rule.share);
}

export function assignRoles(rows: CleanRows, { test, window, targets, settled = [] }: RoleRule): Uint8Array {
  const { frame } = rows;
  // The roles of training and test rows are the values of this mask.
  const roles = markTestRows(rows, test);
  const labelled = targets.map((target) => markPresent(columnNamed(frame, target))).reduce(addMask);
  setUnless(labelled, roles, Role.unlabelled);
  for (const { column, classes } of settled)
    setUnless(markKnown(columnNamed(frame, column), classes), roles, Role.unlabelled);
  if (window) setUnless(markLater(frame, window), roles, Role.outsideWindow);
  return roles;
}

export function takeCleanRows({ frame, hashes, flags }: CleanRows, rows: Uint32Array): CleanRows {
  return {
    frame: takeRows(frame, rows),
    hashes: takeCells(hashes, rows),
    flags: flags && takeCells(flags, rows),
  };
}

/** The rows that have this role and a value in one model's target. */
export function labelledRows(
  clean: CleanRows,
  rule: RoleRule,
  role: number,
  { label }: { label: { column: string } },
): Uint32Array {
  return rowsMarked(assignRoles(clean, { ...rule, targets: [label.column] }), role);
}
