import type { ColumnType } from '../../table/frame.js';
import type { CellKind, Evidence, FolderValue } from '../types.js';
import type { WrittenTime } from './calendar.js';
import { type CellRules, isMarker, isTrueOrFalse } from './cell-rules.js';
import { dateReadings } from './dates.js';
import { hasPercentSign, magnitudeOf, MAX_NUMBER_LENGTH, undecorate } from './numbers.js';

export const NUMBER_KINDS = [
  'digit',
  'integer',
  'code',
  'long',
  'real',
  'point',
  'pointOrGroup',
  'comma',
  'commaOrGroup',
] as const satisfies CellKind[];

const NUMBER_WITH_UNIT = /^-?\d[\d.,]*(?: |(?<=[.,]\d+))[\p{L}°][\p{L}/²³.]{0,7}$/u;

function numberKind(text: string): CellKind | null {
  if (/^\d$/.test(text)) return 'digit';
  if (/^0\d+$/.test(text)) return 'code';
  const digits = undecorate(text)?.digits;
  if (digits === undefined) return null;
  const [withPoint, withComma] = [magnitudeOf(digits, '.'), magnitudeOf(digits, ',')];
  if (Number.isNaN(withPoint)) return Number.isNaN(withComma) ? null : 'comma';
  if (Number.isNaN(withComma)) return 'point';
  if (/[.,]/.test(digits)) return digits.includes('.') ? 'pointOrGroup' : 'commaOrGroup';
  if (/e/i.test(digits)) return 'real';
  return Number.isSafeInteger(withPoint) ? 'integer' : 'long';
}

function timeKinds({ milliseconds, offsetMinutes }: WrittenTime): CellKind[] {
  if (milliseconds === null) return ['date'];
  return offsetMinutes === null ? ['timestamp'] : ['timestamp', 'zoned'];
}

/** The kinds that a cleaned cell counts towards: what it is, and for a date what it tells about the order. */
export function kindsOf(text: string, rules: Pick<CellRules, 'dateFormat'> = {}): CellKind[] {
  if (text.length > MAX_NUMBER_LENGTH) return ['text'];
  const formatted = rules.dateFormat?.parse(text);
  if (formatted) return timeKinds(formatted);
  if (isMarker(text)) return ['marker'];
  if (!/[\d\uff10-\uff19]/.test(text)) return [isTrueOrFalse(text) ? 'boolean' : 'text'];

  const readings = dateReadings(text);
  if (!readings) {
    const number = numberKind(text);
    if (number) return hasPercentSign(text) ? [number, 'percent'] : [number];
    return NUMBER_WITH_UNIT.test(text) ? ['text', 'withUnit'] : ['text'];
  }
  const { dayFirst, monthFirst } = readings;
  const kinds = timeKinds((dayFirst ?? monthFirst) as WrittenTime);
  if (!dayFirst && readings.isDotted) return [...kinds, 'monthFirst', 'dottedMonthFirst'];
  if (!dayFirst || !monthFirst) return [...kinds, dayFirst ? 'dayFirst' : 'monthFirst'];
  return dayFirst.day === monthFirst.day || readings.isDotted ? kinds : [...kinds, 'eitherOrder'];
}

const KINDS_WITH_EXAMPLE = new Set<CellKind>(['text', 'marker', 'eitherOrder']);

export function noEvidence(): Evidence {
  return { counts: {}, examples: {} };
}

export function addCount(evidence: Evidence, kind: CellKind, count: number): void {
  if (count > 0) evidence.counts[kind] = (evidence.counts[kind] ?? 0) + count;
}

export function addCell(evidence: Evidence, text: string, count: number, rules: CellRules): void {
  if (rules.nulls.has(text)) return;
  for (const kind of kindsOf(text, rules)) {
    addCount(evidence, kind, count);
    if (KINDS_WITH_EXAMPLE.has(kind)) evidence.examples[kind] ??= text.slice(0, 80);
  }
}

/** What so many values show whose type a file or a schema states. */
export function storedEvidence(stored: ColumnType, values: number): Evidence {
  return {
    counts: values > 0 ? { [stored === 'number' ? 'real' : stored]: values } : {},
    examples: {},
    stored,
  };
}

/** What a value shows that so many rows have in common. */
export function folderEvidence({ text, type }: FolderValue, rows: number, rules: CellRules): Evidence {
  if (type) {
    const stated = storedEvidence(type, text === '' ? 0 : rows);
    if (type === 'timestamp' && kindsOf(text).includes('zoned')) addCount(stated, 'zoned', rows);
    return stated;
  }
  const evidence = noEvidence();
  addCell(evidence, text, rows, rules);
  return evidence;
}

export function mergeEvidence(parts: Evidence[]): Evidence {
  const merged = noEvidence();
  for (const { counts, examples, stored } of parts) {
    for (const [kind, count] of Object.entries(counts)) addCount(merged, kind as CellKind, count);
    merged.examples = { ...examples, ...merged.examples };
    merged.stored ??= stored;
  }
  return merged;
}

export function countOf(evidence: Evidence, ...kinds: readonly CellKind[]): number {
  return kinds.reduce((sum, kind) => sum + (evidence.counts[kind] ?? 0), 0);
}
