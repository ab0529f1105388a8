import { UserError, type Warning } from '../../errors.js';
import { checkColumnCount } from '../limits.js';
import { cleanName, foldName } from '../names.js';
import type { ReadOptions } from '../read-options.js';
import { cleanText, isMarker, quoteValue } from '../values/cell-rules.js';
import { kindsOf } from '../values/evidence.js';
import { usualWidth } from './dialect.js';

/** Where a table starts among the first rows of a file or sheet. */
export interface TableStart {
  /** Empty where the file gives no name. */
  names: string[];
  headerRow: number | null;
  firstDataRow: number;
  warnings: Warning[];
}

/** `value` is a number, date or boolean. */
type Shape = 'blank' | 'value' | 'word';

const MAX_TITLE_ROWS = 50;

const filledIn = (row: string[]): number => row.filter(Boolean).length;
const usedWidth = (row: string[]): number => row.findLastIndex(Boolean) + 1;

/** The rows of a sample, with what each cell looks like and which columns mostly hold values. */
class Sample {
  readonly shapes: Shape[][];
  readonly width: number;
  readonly valueColumns: number[];

  constructor(
    readonly rows: string[][],
    nulls: string[],
  ) {
    const shapeOf = (cell: string): Shape => {
      if (cell === '' || isMarker(cell) || nulls.includes(cell)) return 'blank';
      return kindsOf(cleanText(cell))[0] === 'text' ? 'word' : 'value';
    };
    this.shapes = rows.map((row) => row.map(shapeOf));
    this.width = usualWidth(rows.some((row) => row.length > 1) ? rows.filter((row) => row.length > 1) : rows);
    this.valueColumns = Array.from({ length: this.width }, (_, column) => column).filter((column) => {
      const cells = this.shapes.map((shapes) => shapes[column]);
      const below = cells.slice(cells.indexOf('value'));
      const count = (shape: Shape): number => below.filter((cell) => cell === shape).length;
      return (
        cells.includes('value') &&
        count('value') > count('word') &&
        count('value') * 2 >= cells.filter((cell) => cell === 'word').length - 2
      );
    });
  }

  count(row: number, shape: Shape): number {
    return this.valueColumns.filter((column) => this.shapes[row][column] === shape).length;
  }

  /** A title, a comment or a line of details has far fewer cells than the table's rows. */
  firstTableRow(): number {
    const top = this.rows.slice(0, MAX_TITLE_ROWS);
    const fullest = Math.max(...top.map(filledIn));
    const isWide = (row: string[]): boolean => row.length >= this.width || filledIn(row) > this.width / 2;
    const isComment = (row: string[]): boolean => row[0].startsWith('#') && filledIn(row) < fullest;
    const firstData = top.findIndex(
      (row, index) =>
        isWide(row) &&
        !isComment(row) &&
        filledIn(row) * 2 > fullest &&
        this.count(index, 'value') > this.count(index, 'word'),
    );
    // Of the rows above the values, the header is the one that names the most columns.
    const above = top
      .slice(0, firstData < 0 ? top.length : firstData)
      .map((row) => (isWide(row) && !isComment(row) ? filledIn(row) : 0));
    const most = Math.max(0, ...above);
    if (firstData >= 0 && most * 2 <= fullest) {
      // pandas leaves the name of its index empty.
      const isIndexHeader = firstData > 0 && top[0].length === 2 && top[0][0] === '' && this.width === 2;
      const sparseData = top.findIndex(
        (row, index) => row.length >= this.width && this.count(index, 'value') > 0,
      );
      const shortHeader = top.findIndex(
        (row, index) =>
          index < firstData && filledIn(row) > 1 && !isComment(row) && this.count(index, 'value') === 0,
      );
      if (isIndexHeader) return 0;
      return shortHeader >= 0 ? shortHeader : sparseData >= 0 ? Math.min(sparseData, firstData) : firstData;
    }
    const isNearlyFull = (filled: number): boolean =>
      filled === most || (filled > 1 && filled >= most - 1 && firstData < 0);
    return Math.max(0, above.findIndex(isNearlyFull));
  }

  looksLikeHeader(row: number): boolean {
    const cells = this.rows[row];
    const below = this.rows.slice(row + 1).filter((other) => other.join() !== cells.join());
    if (this.count(row, 'word') > 0 || isCounting(cells, below)) return true;
    if (this.count(row, 'value') > 0) return false;
    // Only words: a name does not come back as a value, and a category does.
    const recurring = cells.filter(
      (cell, column) => cell !== '' && below.some((other) => other[column] === cell),
    );
    return recurring.length * 2 < filledIn(cells);
  }

  /** Words such as `kg` under the names of the columns of values, and nothing else. */
  isUnitsRow(row: number): boolean {
    if (row >= this.rows.length - 1 || this.count(row, 'value') > 0) return false;
    const labelled = this.valueColumns.filter((column) => this.rows[row][column]);
    const isShort = this.rows[row].every((cell) => cell.length <= 12);
    return (
      this.count(row, 'word') > 0 &&
      isShort &&
      labelled.length === filledIn(this.rows[row]) &&
      filledIn(this.rows[row]) > 1
    );
  }
}

/** Names that are numbers: pandas' 0, 1, 2 or a run of years, unlike the row below. */
function isCounting(cells: string[], below: string[][]): boolean {
  const start = cells.findIndex((cell) => /^\d+$/.test(cell));
  const run = cells.slice(start, usedWidth(cells)).map(Number);
  const isYears = run.length >= 2 && run[0] >= 1900 && run[0] <= 2100;
  if (start < 0 || below.length === 0 || !(isYears || (run.length >= 3 && run[0] === 0))) return false;
  if (!run.every((value, index) => value === run[0] + index)) return false;
  const isAlike = (row: string[]): boolean =>
    run.every(
      (value, index) =>
        /^\d+$/.test(row[start + index]) &&
        Math.abs(Number(row[start + index]) - value) <= (isYears ? 100 : 20),
    );
  return !below.every(isAlike);
}

/** Names that the settings mention. A row that holds them is the header, however little else there is to go by. */
function expectedNames(read: ReadOptions): Set<string> {
  const names = [...(read.columns ?? []), ...Object.keys({ ...read.types, ...read.rename })];
  return new Set(names.map((name) => foldName(cleanName(name))));
}

function namesOf(sample: Sample, header: string[], data: string[][]): string[] {
  // R writes no name above the row numbers that it puts first.
  const hasRowNumbers =
    data.length > 1 &&
    data.every((row, index) => row[0] === String(index + 1) && row.length === header.length + 1);
  if (hasRowNumbers && data.some((row) => row.at(-1))) return ['', ...header];
  const used = data.filter((row) => row.length <= header.length).map(usedWidth);
  return header.slice(0, Math.max(usedWidth(header), ...used, Math.min(1, sample.width)));
}

export function findTableStart(rows: string[][], read: ReadOptions, source: string): TableStart {
  checkColumnCount(Math.max(...rows.map((row) => row.length)), source);
  const sample = new Sample(rows, read.nulls ?? []);
  const expected = expectedNames(read);
  const expectedIn = (row: string[]): number =>
    row.filter((cell) => expected.has(foldName(cleanName(cell)))).length;
  const first = read.skip === undefined ? sample.firstTableRow() : 0;
  const isExpected =
    expectedIn(rows[first]) * 2 >= Math.max(1, Math.min(expected.size, filledIn(rows[first])));
  const isPositional = [...expected].some((name) => /^column\d+$/.test(name)) || read.columns !== undefined;
  const hasHeader =
    read.header ??
    (isExpected ||
      (isPositional
        ? sample.count(first, 'word') * 2 > sample.valueColumns.length
        : sample.looksLikeHeader(first)));

  const warnings: Warning[] = [];
  const note = (code: string, message: string): number =>
    warnings.push({ code, message: `${source}: ${message}` });
  if (first > 0) {
    const title = quoteValue(rows[0].filter(Boolean).join(' '));
    note(
      'title-skipped',
      `passed over ${first} ${first === 1 ? 'row' : 'rows'} above the table, from ${title}. Set read.skip if the table starts elsewhere.`,
    );
  }
  let firstDataRow = hasHeader ? first + 1 : first;
  if (hasHeader && sample.isUnitsRow(firstDataRow)) {
    note(
      'units-skipped',
      `passed over a row of units below the header: ${quoteValue(rows[firstDataRow++].filter(Boolean).join(' '))}.`,
    );
  }
  const data = rows.slice(firstDataRow);
  let names = hasHeader ? namesOf(sample, rows[first], data) : Array<string>(usualWidth(data)).fill('');

  if (read.columns && !(hasHeader && isExpected)) {
    const isShort =
      read.columns.length <
      Math.max(usedWidth(names), usualWidth(data.map((row) => row.slice(0, usedWidth(row)))));
    // A file to score may lack the last columns, such as the target.
    const isLong = read.columns.length > names.length && read.remembered === undefined;
    if (isShort || isLong) {
      throw new UserError(
        'column-count',
        `read.columns has ${read.columns.length} names, but ${source} has ${names.length} columns. Give one name for each.`,
      );
    }
    names = read.columns.slice(0, names.length);
  } else if (!hasHeader && read.header === undefined && !isPositional) {
    note(
      'no-header',
      'found no header, so the columns are column1, column2 and so on. Name them with read.columns, or set read.header to true.',
    );
  }
  return { names, headerRow: hasHeader ? first : null, firstDataRow, warnings };
}
