import type { ColumnType } from '../../table/frame.js';
import type { CellKind, Evidence } from '../types.js';
import { countOf, mergeEvidence, NUMBER_KINDS } from '../values/evidence.js';

/** With at least this share of values, the other cells of a column are faults. With less, the column is text. */
const MIN_VALUE_SHARE = 0.9;
/** A few words among single digits, as in 0, 1, 2, 3+, are categories. */
const MIN_DIGIT_SHARE = 0.99;

interface Family {
  plural: 'numbers' | 'dates' | 'booleans';
  kinds: readonly CellKind[];
}

const FAMILIES: Family[] = [
  { plural: 'numbers', kinds: NUMBER_KINDS },
  { plural: 'dates', kinds: ['date', 'timestamp'] },
  { plural: 'booleans', kinds: ['boolean'] },
];

/** The family that most cells belong to, and its share of the cells that are not missing: NaN when all are. */
export function leadingFamily(evidence: Evidence): Family & { share: number } {
  const counts = FAMILIES.map(({ kinds }) => countOf(evidence, ...kinds));
  const most = Math.max(...counts);
  const present = counts.reduce((sum, count) => sum + count, countOf(evidence, 'text'));
  return { ...FAMILIES[counts.indexOf(most)], share: most / present };
}

export function isMostlyValues(evidence: Evidence): boolean {
  return leadingFamily(evidence).share >= MIN_VALUE_SHARE;
}

/** What one file shows about a column. Whether 1.234 is a fraction depends on the file's decimal mark. */
export interface FileEvidence {
  evidence: Evidence;
  hasFractions: boolean;
}

/** The narrowest type that holds the column of every file without loss. Null when no file has a value in it. */
export function inferType(files: FileEvidence[]): ColumnType | null {
  const evidence = mergeEvidence(files.map((file) => file.evidence));
  const { plural, kinds, share } = leadingFamily(evidence);
  if (Number.isNaN(share)) return null;
  // A file with nothing of the leading kind has a column of another type, not a few faults.
  const isOtherType = (file: FileEvidence): boolean =>
    !Number.isNaN(leadingFamily(file.evidence).share) && countOf(file.evidence, ...kinds) === 0;
  if (share < MIN_VALUE_SHARE || files.some(isOtherType)) return 'text';
  if (plural === 'booleans') return 'boolean';
  if (plural === 'dates') return countOf(evidence, 'timestamp') > 0 ? 'timestamp' : 'date';

  if (files.some((file) => file.hasFractions)) return 'number';
  const isCategories = share < MIN_DIGIT_SHARE && countOf(evidence, 'digit') === countOf(evidence, ...kinds);
  return isCategories || countOf(evidence, 'code', 'long') > 0 ? 'text' : 'integer';
}

/** A declared type holds, except that whole numbers widen rather than lose a fraction. */
export function settleType(files: FileEvidence[], declared: ColumnType | undefined): ColumnType {
  if (declared === 'integer' && files.some((file) => file.hasFractions)) return 'number';
  const stored = files.find((file) => file.evidence.stored)?.evidence.stored;
  return declared ?? inferType(files) ?? stored ?? 'text';
}
