import { DAY_MILLISECONDS } from '../../units.js';
import type { NumberColumn } from '../../table/frame.js';
import { foldName, settingFor } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import type { CellFormat } from '../types.js';
import { wallClockOf } from './calendar.js';
import { compileDateFormat, type DateFormat } from './date-format.js';
import { dateReadings } from './dates.js';
import { timesPowerOfTen } from './meanings.js';
import { hasPercentSign, parseNumber } from './numbers.js';

/** How the cells of one column are spelled. */
export interface CellRules extends CellFormat {
  nulls: ReadonlySet<string>;
  dateFormat?: DateFormat;
  timeZone: string;
}

/** These mean missing among numbers, dates and booleans. In a column of text they are text. */
const MARKERS = new Set([
  ...['na', 'n/a', 'n.a.', 'n.a', '<na>', 'nan', '-nan', 'nat', 'null', '(null)', 'none', 'nil', 'missing'],
  ...[
    '?',
    '-',
    '--',
    '---',
    '.',
    '..',
    '\u2013',
    '\u2014',
    '\\n',
    'undefined',
    '0000-00-00',
    '0000-00-00 00:00:00',
  ],
  ...['inf', '+inf', '-inf', 'infinity', '+infinity', '-infinity'],
  ...['#n/a', '#na', '#div/0!', '#value!', '#ref!', '#name?', '#num!', '#null!'],
]);

const BOOLEANS = new Map([
  ...['true', 't', 'yes', 'y', '1', '1.0'].map((word) => [word, 1] as const),
  ...['false', 'f', 'no', 'n', '0', '0.0'].map((word) => [word, 0] as const),
]);

export function isMarker(text: string): boolean {
  return text.length < 20 && MARKERS.has(text.toLowerCase());
}

export function isTrueOrFalse(text: string): boolean {
  return /^(?:true|false)$/i.test(text);
}

/** Text as every format yields it: trimmed, composed, with LF for any line break and no no-break spaces. */
export function cleanText(text: string): string {
  const trimmed = text.trim();
  return /[^ -~]/.test(trimmed)
    ? trimmed
        .normalize('NFC')
        .replace(/\r\n?/g, '\n')
        .replace(/[\u00a0\u202f]/g, ' ')
    : trimmed;
}

/** The strptime format that the settings give a column, if any. */
export function dateFormatFor(column: string, read: ReadOptions): string | undefined {
  return settingFor(read.dateFormats, column) ?? read.dateFormat;
}

/** What the training data showed about a column. */
export function rememberedFormat(column: string, read: ReadOptions): CellFormat {
  const { decimalComma, decimalPoint, dayFirst, monthFirst, dottedMonthFirst } = read.remembered ?? {};
  const isIn = (names?: string[]): boolean => !!names?.some((name) => foldName(name) === foldName(column));
  return {
    decimal: isIn(decimalComma) ? ',' : isIn(decimalPoint) ? '.' : undefined,
    order: isIn(dayFirst) ? 'dayFirst' : isIn(monthFirst) ? 'monthFirst' : undefined,
    dottedOrder: isIn(dottedMonthFirst) ? 'monthFirst' : 'dayFirst',
  };
}

/** Settings overrule the detected format. */
export function cellRules(column: string, read: ReadOptions, detected: CellFormat = {}): CellRules {
  const format = dateFormatFor(column, read);
  const dateFormat = format === undefined ? undefined : compileDateFormat(format);
  return {
    nulls: new Set(['', ...(read.nulls ?? []).map(cleanText)]),
    dateFormat,
    timeZone: read.timeZone ?? 'UTC',
    decimal: detected.decimal ?? read.decimal,
    order: dateFormat?.order ?? detected.order,
    dottedOrder: dateFormat?.order ?? detected.dottedOrder,
    conversion: detected.conversion,
  };
}

function parseTime(text: string, rules: CellRules): number {
  let time = rules.dateFormat?.parse(text);
  if (!time) {
    const readings = dateReadings(text);
    if (!readings) return NaN;
    const { dayFirst, monthFirst } = readings;
    const order = readings.isDotted ? (rules.dottedOrder ?? rules.order ?? 'dayFirst') : rules.order;
    if (order) time = readings[order];
    else if (!dayFirst || !monthFirst || dayFirst.day === monthFirst.day) time = dayFirst ?? monthFirst;
  }
  return time ? wallClockOf(time, rules.timeZone) : NaN;
}

function parseScaled(text: string, { decimal = '.', conversion }: CellRules): number {
  const value = parseNumber(text, decimal);
  if (conversion === 'toFraction' && hasPercentSign(text)) return timesPowerOfTen(value, -2);
  return conversion === 'toPercent' && !hasPercentSign(text) ? timesPowerOfTen(value, 2) : value;
}

/** NaN when the cleaned text is no value of the type. */
export function parseValue(text: string, type: NumberColumn['type'], rules: CellRules): number {
  switch (type) {
    case 'boolean':
      return BOOLEANS.get(text.toLowerCase()) ?? NaN;
    case 'date':
      return Math.floor(parseTime(text, rules) / DAY_MILLISECONDS) * DAY_MILLISECONDS;
    case 'timestamp':
      return parseTime(text, rules);
    case 'integer':
    case 'number':
      return parseScaled(text, rules);
  }
}

/** The value of cleaned text: NaN when it is missing, null when it cannot be read. */
export function readCell(text: string, type: NumberColumn['type'], rules: CellRules): number | null {
  if (rules.nulls.has(text)) return NaN;
  const value = parseValue(text, type, rules);
  return Number.isNaN(value) && !isMarker(text) ? null : value;
}

const TYPE_WORDS = {
  integer: 'a number',
  number: 'a number',
  boolean: 'true or false',
  date: 'a date',
  timestamp: 'a date and time',
};

export function quoteValue(text: string): string {
  const quoted = JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
  // What cannot be seen is often what the message is about.
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return quoted.replace(/[\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufeff]/g, escape);
}

export function describeUnreadable(text: string, column: string, type: NumberColumn['type']): string {
  return `${quoteValue(text)} in column "${column}" is not ${TYPE_WORDS[type]}`;
}
