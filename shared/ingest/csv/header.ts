import { UserError, type Warning } from '../../errors.js';
import { checkColumnCount } from '../limits.js';
import { cleanName, foldName } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { quoteValue } from '../values/cell-rules.js';
import { usualWidth } from './dialect.js';
import { filledIn, TopRows, usedWidth } from './top-rows.js';

/** Where a table starts among the first rows of a file or sheet. */
export interface TableStart {
  /** Empty where the file gives no name. */
  names: string[];
  headerRow: number | null;
  firstDataRow: number;
  hasExpectedNames: boolean;
  warnings: Warning[];
}

/** A row that holds names which the settings mention is the header, however little else there is to go by. */
function holdsExpectedNames(row: string[], read: ReadOptions): boolean {
  const fold = (name: string): string => foldName(cleanName(name));
  const expected = new Set(
    [...(read.columns ?? []), ...Object.keys({ ...read.types, ...read.rename })].map(fold),
  );
  const found = row.filter((cell) => expected.has(fold(cell))).length;
  return found > 0 && found * 2 >= Math.min(expected.size, filledIn(row));
}

/** The settings name columns by position, so they expect files without a header. */
function expectsNoHeader({ columns, types = {} }: ReadOptions): boolean {
  return columns !== undefined || Object.keys(types).filter((name) => /^column\d+$/.test(name)).length > 1;
}

/** The line that psql and sqlcmd draw under the names. A lone `--` is a missing value. */
function isRule(row: string[] = []): boolean {
  return /^-+(?:[+,]-+)+$|^-{4,}$/.test(row.join()) && row.join().includes('--');
}

function namesIn(header: string[], data: string[][], isQuoted: boolean): string[] {
  // R writes no name above the row numbers that it puts first. Those of a subset have gaps, but never repeat.
  const isNumbered = (row: string[]): boolean =>
    /^[1-9]\d*$/.test(row[0]) && row.length === header.length + 1;
  const isCounted = data.every((row, index) => row[0] === String(index + 1));
  const isFromR = isCounted || (isQuoted && new Set(data.map(([first]) => first)).size === data.length);
  if (data.length > 1 && isFromR && data.every(isNumbered) && data.some((row) => row.at(-1)))
    return ['', ...header];
  const used = data.filter((row) => row.length <= header.length).map(usedWidth);
  return header.slice(0, Math.max(1, usedWidth(header), ...used));
}

function givenNames(
  columns: string[],
  width: number,
  data: string[][],
  read: ReadOptions,
  source: string,
): string[] {
  const isShort = columns.length < usualWidth(data.map((row) => row.slice(0, usedWidth(row))));
  // A file to score may lack the last columns, such as the target.
  const isLong = columns.length > width && read.remembered === undefined;
  if (!isShort && !isLong) return columns.slice(0, width);
  throw new UserError(
    'column-count',
    `read.columns has ${columns.length} names, but ${source} has ${width} columns. Give one name for each.`,
  );
}

/** @param isQuoted Whether a row starts with a quote. */
export function findTableStart(
  rows: string[][],
  read: ReadOptions,
  source: string,
  isQuoted: (row: number) => boolean = () => false,
): TableStart {
  checkColumnCount(Math.max(...rows.map((row) => row.length)), source);
  const top = new TopRows(rows, read.nulls ?? []);
  const first = read.skip === undefined && !holdsExpectedNames(rows[0], read) ? top.firstTableRow() : 0;
  const isExpected = holdsExpectedNames(rows[first], read);
  const hasHeader =
    read.header ??
    (isExpected || (expectsNoHeader(read) ? top.isMostlyWords(first) : top.looksLikeHeader(first)));
  const hasRule = hasHeader && isRule(rows[first + 1]);
  const hasUnits = hasHeader && !hasRule && top.isUnitsRow(first + 1);
  const firstDataRow = first + Number(hasHeader) + Number(hasRule || hasUnits);

  const data = rows.slice(firstDataRow);
  const found = hasHeader
    ? namesIn(rows[first], data, isQuoted(first + 1))
    : Array<string>(usualWidth(data)).fill('');
  const names =
    read.columns && !(hasHeader && isExpected)
      ? givenNames(read.columns, found.length, data, read, source)
      : found;

  const warnings: Warning[] = [];
  const note = (code: string, remark: string): number =>
    warnings.push({ code, message: `${source}: ${remark}` });
  const quoteRow = (row: number): string => quoteValue(rows[row].filter(Boolean).join(' '));
  if (first > 0) {
    note(
      'title-skipped',
      `passed over ${first} ${first === 1 ? 'row' : 'rows'} above the table, from ${quoteRow(0)}. Set read.skip if the table starts elsewhere.`,
    );
  }
  if (hasRule) note('rule-skipped', 'passed over a line of dashes below the header.');
  if (hasUnits) note('units-skipped', `passed over a row of units below the header: ${quoteRow(first + 1)}.`);
  if (!hasHeader && read.header === undefined && !expectsNoHeader(read)) {
    note(
      'no-header',
      'found no header, so the columns are column1, column2 and so on. Name them with read.columns, or set read.header to true.',
    );
  }
  return {
    names,
    headerRow: hasHeader ? first : null,
    firstDataRow,
    hasExpectedNames: hasHeader && isExpected,
    warnings,
  };
}
