import { UserError, type Warning } from '../../errors.js';
import { checkLineLength } from '../limits.js';
import type { ReadOptions } from '../read-options.js';
import type { TextPiece } from '../types.js';
import type { ByteWindow } from './byte-window.js';
import { detectDialect, type SampleRecord, sampleRecords, type TextSample } from './dialect.js';
import { findTableStart } from './header.js';

/** A table as delimited text, from its first data row on. */
export interface RecordStream extends Pick<TextPiece, 'dialect' | 'header' | 'linesAbove' | 'convertedFrom'> {
  records: ByteWindow;
  /** A format that names columns as they come has all of these only once `records` has been read to its end. */
  names: (string | null)[];
  firstValues: string[];
  /** The positions at which a workbook shows numbers as percentages. Complete once `records` has been read. */
  shownAsPercent?: Set<number>;
  /** Whether a header holds the names that the settings mention. */
  hasExpectedNames?: boolean;
  warnings: Warning[];
}

const SAMPLE_BYTES = 128 * 1024;
const MIN_SAMPLE_LINES = 8;
const DELIMITER_NAMES = new Map([
  ['\\t', '\t'],
  ['tab', '\t'],
  ['space', ' '],
]);

export function emptyFile(source: string): UserError {
  return new UserError('empty-file', `${source} is empty. Give a table with at least one row.`);
}

/** Enough text to hold some lines, however long they are. */
async function peekLines(text: ByteWindow, source: string, least = SAMPLE_BYTES): Promise<TextSample> {
  for (let length = least; ; length *= 4) {
    const sample = await text.peek(length);
    const lines = sample.bytes.toString('latin1').split(/[\r\n]+/, MIN_SAMPLE_LINES + 1);
    checkLineLength(Math.max(...lines.map((line) => line.length)), source);
    if (sample.isFinal || lines.length > MIN_SAMPLE_LINES) return sample;
    checkLineLength(length / MIN_SAMPLE_LINES / 4, source);
  }
}

/** Drops the first line if it matches. */
async function dropLine(text: ByteWindow, pattern: RegExp): Promise<RegExpExecArray | null> {
  const match = pattern.exec((await text.peek(SAMPLE_BYTES)).bytes.toString('latin1'));
  if (match) text.drop(match[0].length);
  return match;
}

function givenDelimiter({ delimiter }: ReadOptions): string | undefined {
  if (delimiter === undefined) return undefined;
  if (/["\r\n]/.test(delimiter)) {
    throw new UserError(
      'bad-delimiter',
      'read.delimiter cannot hold a quote or a line break. Use a character such as ; or \\t.',
    );
  }
  return DELIMITER_NAMES.get(delimiter) ?? delimiter;
}

/** The sample's records do not include empty rows, so where those count, the data starts right after the header. */
function dataStart(
  sample: TextSample,
  records: SampleRecord[],
  firstDataRow: number,
  keepsEmptyRows: boolean,
): number {
  if (!keepsEmptyRows) return records[firstDataRow]?.start ?? sample.bytes.length;
  if (firstDataRow === 0) return 0;
  const { end } = records[firstDataRow - 1];
  return Math.min(
    sample.bytes.length,
    end + (sample.bytes.toString('latin1', end, end + 2) === '\r\n' ? 2 : 1),
  );
}

/** Finds the dialect and the header of delimited UTF-8 text. */
export async function openDelimited(
  text: ByteWindow,
  read: ReadOptions,
  source: string,
): Promise<RecordStream> {
  let linesAbove = 0;
  while (linesAbove < (read.skip ?? 0) && (await dropLine(text, /^[^\r\n]*(\r\n?|\n)/))) linesAbove++;
  const excelHint = await dropLine(text, /^"?sep=([^"\r\n])"?[,;\t ]*(\r\n?|\n)/i);
  if (excelHint) linesAbove++;

  let sample = await peekLines(text, source);
  const dialect = detectDialect(sample, givenDelimiter(read) ?? excelHint?.[1]);
  let records = sampleRecords(sample, dialect);
  // Long quoted fields, or a stray quote, may leave no whole record in sight.
  while (records.length < MIN_SAMPLE_LINES && !sample.isFinal) {
    checkLineLength(sample.bytes.length / 8, source);
    sample = await text.peek(sample.bytes.length * 4);
    records = sampleRecords(sample, dialect);
  }
  if (records.length === 0) throw emptyFile(source);

  const rows = records.map((record) => record.fields);
  const isQuoted = (row: number): boolean =>
    row < records.length && sample.bytes[records[row].start] === 0x22;
  const { names, headerRow, firstDataRow, hasExpectedNames, warnings } = findTableStart(
    rows,
    read,
    source,
    isQuoted,
  );
  const header = headerRow === null ? undefined : records[headerRow];
  const first = records.at(firstDataRow);
  const keepsEmptyRows = read.keepEmptyRows ?? false;
  const start = dataStart(sample, records, firstDataRow, keepsEmptyRows);
  text.drop(start);
  return {
    records: text,
    dialect: { ...dialect, keepsEmptyRows },
    header: header && sample.bytes.toString('utf8', header.start, header.end),
    linesAbove: linesAbove + (sample.bytes.toString('latin1', 0, start).match(/\r\n?|\n/g)?.length ?? 0),
    names,
    firstValues: first?.fields.slice(0, names.length) ?? [],
    hasExpectedNames,
    warnings,
  };
}
