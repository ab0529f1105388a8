import { spellValue, type Column, type ColumnSpec, type NumberColumn, type TextColumn } from './frame.js';

/** Mergeable facts about a column. All but `sum` are exact, so they do not depend on how rows are partitioned. */
export interface ColumnStats extends ColumnSpec {
  present: number;
  missing: number;
  /** Infinite when no value is present, and for text. */
  min: number;
  max: number;
  sum: number;
  /** True when every value is a whole number. */
  whole: boolean;
  /** Rows by spelled value. Null when there are too many distinct values to keep count. */
  counts: Map<string, number> | null;
}

/** Numbers need counting only while they could be classes, folds or the levels of one feature. */
const countLimit = ({ type }: ColumnSpec): number => (type === 'text' ? 10_000 : 255);

/** Small whole numbers, the commonest kind of value, are counted in an array instead of a map. */
const SMALL = 256;

interface NumberTally extends Pick<ColumnStats, 'present' | 'min' | 'max' | 'sum' | 'whole'> {
  small: Float64Array;
  /** It stops growing once it is past the limit. */
  others: Map<number, number>;
}

function tallyNumbers(values: Float64Array, rows: Uint32Array, limit: number): NumberTally {
  const [small, others] = [new Float64Array(SMALL), new Map<number, number>()];
  let [present, min, max, sum, whole] = [0, Infinity, -Infinity, 0, true];
  for (let i = 0; i < rows.length; i++) {
    const value = values[rows[i]];
    if (!Number.isFinite(value)) continue;
    present++;
    sum += value;
    if (value < min) min = value;
    if (value > max) max = value;
    if ((value & (SMALL - 1)) === value) {
      small[value & (SMALL - 1)]++;
      continue;
    }
    if (whole && !Number.isInteger(value)) whole = false;
    if (others.size <= limit) others.set(value, (others.get(value) ?? 0) + 1);
  }
  return { present, min, max, sum, whole, small, others };
}

function numberStats(column: NumberColumn, rows: Uint32Array): ColumnStats {
  const [{ name, type, values }, limit] = [column, countLimit(column)];
  const { small, others, ...tally } = tallyNumbers(values, rows, limit);
  small.forEach((count, value) => count > 0 && others.set(value, count));
  const counts =
    others.size > limit
      ? null
      : new Map([...others].map(([value, count]) => [spellValue(type, value), count]));
  return { name, type, ...tally, missing: rows.length - tally.present, counts };
}

/** Slot 0 counts the missing cells. */
function tallyCodes(codes: Int32Array, rows: Uint32Array, codeCount: number): Float64Array {
  const byCode = new Float64Array(codeCount + 1);
  for (let i = 0; i < rows.length; i++) byCode[codes[rows[i]] + 1]++;
  return byCode;
}

function textStats(column: TextColumn, rows: Uint32Array): ColumnStats {
  const { name, type, codes, dictionary } = column;
  const byCode = tallyCodes(codes, rows, dictionary.length);
  const counts = new Map<string, number>();
  for (let code = 0; code < dictionary.length && counts.size <= countLimit(column); code++) {
    if (byCode[code + 1] > 0) counts.set(dictionary[code], byCode[code + 1]);
  }
  return {
    name,
    type,
    present: rows.length - byCode[0],
    missing: byCode[0],
    min: Infinity,
    max: -Infinity,
    sum: 0,
    whole: false,
    counts: counts.size > countLimit(column) ? null : counts,
  };
}

export function columnStats(column: Column, rows: Uint32Array): ColumnStats {
  return column.type === 'text' ? textStats(column, rows) : numberStats(column, rows);
}

/** @param parts At least one. */
export function mergeStats(parts: ColumnStats[]): ColumnStats {
  const total: ColumnStats = { ...parts[0], present: 0, missing: 0, sum: 0, counts: new Map() };
  for (const part of parts) {
    total.present += part.present;
    total.missing += part.missing;
    total.sum += part.sum;
    total.min = Math.min(total.min, part.min);
    total.max = Math.max(total.max, part.max);
    total.whole &&= part.whole;
    const { counts } = total;
    if (counts) part.counts?.forEach((count, value) => counts.set(value, (counts.get(value) ?? 0) + count));
    if (!part.counts || (counts && counts.size > countLimit(total))) total.counts = null;
  }
  return total;
}

/** Rows by spelled value, with no limit on their number. For a sample, where `ColumnStats.counts` gave up. */
export function countValues(column: Column): Map<string, number> {
  const counts = new Map<string, number>();
  const add = (value: string): void => void counts.set(value, (counts.get(value) ?? 0) + 1);
  if (column.type === 'text') column.codes.forEach((code) => code >= 0 && add(column.dictionary[code]));
  else column.values.forEach((value) => Number.isFinite(value) && add(spellValue(column.type, value)));
  return counts;
}

/** Commonest first. Ties go by code unit, never by the machine's locale. */
export function byFrequency(counts: Map<string, number>): [string, number][] {
  return [...counts].sort(([a, countA], [b, countB]) => countB - countA || (a < b ? -1 : 1));
}
