import { MAX_COLUMNS } from '../limits.js';
import type { Dialect } from '../types.js';
import { undecorate } from '../values/numbers.js';
import { type RecordPlace, Tokenizer } from './tokenizer.js';

export interface SampleRecord extends RecordPlace {
  fields: string[];
}

/** The start of a text, which ends in the middle of a record unless it is final. */
export interface TextSample {
  bytes: Buffer;
  isFinal: boolean;
}

const SAMPLE_RECORDS = 200;
const FIRST_WIDTH = 128;
/** A tie goes to the earlier one: a comma is the likeliest to be part of a value. */
const DELIMITERS = ['\t', ';', '|', ','];
/** The header that R's write.table writes. */
const QUOTED_NAMES_WITH_SPACES = /^"[^"\r\n]*"(?: "[^"\r\n]+")+[\r\n]/;

/** Room for fields costs time, so it starts small and grows for a wide table. */
export function sampleRecords(sample: TextSample, dialect: Dialect, width = FIRST_WIDTH): SampleRecord[] {
  const tokenizer = new Tokenizer(sample.bytes, dialect, { width, isFinal: sample.isFinal });
  const records: SampleRecord[] = [];
  while (records.length < SAMPLE_RECORDS && tokenizer.nextBatch()) {
    for (let row = 0; row < tokenizer.rows && records.length < SAMPLE_RECORDS; row++) {
      const length = Math.min(tokenizer.fieldCount(row), width);
      if (length === width && width <= MAX_COLUMNS) return sampleRecords(sample, dialect, MAX_COLUMNS + 1);
      const fields = Array.from({ length }, (_, column) => tokenizer.field(row, column).trim());
      records.push({ ...tokenizer.place(row), fields });
    }
  }
  return records;
}

/** The commonest number of fields. A tie goes to the greater, since titles have fewer fields than rows. */
export function usualWidth(rows: string[][]): number {
  const counts = new Map<number, number>();
  for (const { length } of rows) counts.set(length, (counts.get(length) ?? 0) + 1);
  return (
    [...counts].sort(([width, count], [otherWidth, other]) => other - count || otherWidth - width)[0]?.[0] ??
    0
  );
}

/** How well a delimiter fits: rows of one width, whose cells hold no other delimiter and no loose quote. */
function fitOf(records: string[][]): number {
  const rows = records.filter((fields) => fields.length > 1 || !fields[0].startsWith('#'));
  const width = usualWidth(rows.filter((fields) => fields.length > 1));
  const regular = rows.filter((fields) => fields.length === width);
  if (width === 0 || (regular.length < rows.length / 2 && rows[0].length === 1)) return 0;
  const cells = regular.slice(0, 30).flat();
  const clean = cells.filter((cell) => !/[\t;|,]|^"|"$/.test(cell) || undecorate(cell));
  return (regular.length / rows.length) * (0.5 + clean.length / cells.length);
}

function detectDelimiter(sample: TextSample): string {
  const rowsBy = (delimiter: string): string[][] =>
    sampleRecords(sample, { delimiter, backslashEscapes: false }).map((record) => record.fields);
  if (QUOTED_NAMES_WITH_SPACES.test(sample.bytes.toString('latin1'))) return ' ';
  const [best] = DELIMITERS.filter((delimiter) => sample.bytes.includes(delimiter))
    .map((delimiter) => ({ delimiter, rows: rowsBy(delimiter) }))
    .map((candidate) => ({ ...candidate, fit: fitOf(candidate.rows) }))
    .sort((a, b) => b.fit - a.fit);

  if (best?.delimiter === ',' && best.rows[0]?.length === 1) {
    // One name above 1,5 and 2,5 is one column of numbers, not a title above two columns.
    const below = best.rows.slice(1);
    const hasCommas = below.some((fields) => fields.length > 1);
    if (hasCommas && below.every((fields) => undecorate(fields.join(',')) && fields.length <= 2)) return ';';
  }
  if (best && best.fit > 0) return best.delimiter;

  // Spaces separate columns only where they stand between plain numbers.
  const spaced = sample.bytes.includes(' ') ? rowsBy(' ').slice(1) : [];
  const isNumberRow = (fields: string[]): boolean =>
    fields.filter(Boolean).length > 2 && fields.every((field) => Number.isFinite(Number(field)));
  return spaced.length > 0 && spaced.every(isNumberRow) ? ' ' : ',';
}

function looseQuotes(sample: TextSample, dialect: Dialect): number {
  const cells = sampleRecords(sample, dialect).flatMap((record) => record.fields);
  return cells.filter((cell) => cell.startsWith('"') || cell.includes('\\"')).length;
}

export function detectDialect(sample: TextSample, givenDelimiter?: string): Dialect {
  const delimiter = givenDelimiter ?? detectDelimiter(sample);
  const [standard, backslashed] = [false, true].map((backslashEscapes) => ({ delimiter, backslashEscapes }));
  const mayBeSpark =
    sample.bytes.includes('\\"') && !/[^\\,;|\t\r\n]""[^,;|\t\r\n]/.test(sample.bytes.toString('latin1'));
  return mayBeSpark && looseQuotes(sample, backslashed) < looseQuotes(sample, standard)
    ? backslashed
    : standard;
}
