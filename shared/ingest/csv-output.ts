import { doubleQuoted } from '../quoting.js';
import { type Column, type Frame, spellValue } from '../table/frame.js';

export type CsvValue = string | number | boolean | null | undefined;

/** A spreadsheet runs a cell that starts with one of these, unless it is a plain number. */
const FORMULA_START = /^[\s\ufeff]*[=+\-@\uff1d\uff0b\uff0d\uff20]|^[\t\r]/;
const PLAIN_NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** One cell. Missing is empty. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
function csvCell(value: CsvValue): string {
  if (value === null || value === undefined || Number.isNaN(value)) return '';
  if (typeof value !== 'string') return String(value);
  const text = FORMULA_START.test(value) && !PLAIN_NUMBER.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? doubleQuoted(text) : text;
}

function joinCells(cells: string[]): string {
  // Readers pass over an empty line, so a lone missing value is quoted.
  return `${cells.join(',') || '""'}\n`;
}

/** One row, with its line feed. */
export function csvLine(values: readonly CsvValue[]): string {
  return joinCells(values.map(csvCell));
}

function cellWriter(column: Column): (row: number) => string {
  if (column.type === 'text') {
    const cells = column.dictionary.map(csvCell);
    return (row) => (column.codes[row] < 0 ? '' : cells[column.codes[row]]);
  }
  return (row) => (Number.isNaN(column.values[row]) ? '' : spellValue(column.type, column.values[row]));
}

const ROWS_PER_CHUNK = 4096;

/** The rows of a frame, without a header, some thousands at a time. */
export function* csvChunks(frame: Frame): Generator<string> {
  const writers = frame.columns.map(cellWriter);
  for (let first = 0; first < frame.rows; first += ROWS_PER_CHUNK) {
    let text = '';
    for (let row = first; row < Math.min(frame.rows, first + ROWS_PER_CHUNK); row++) {
      text += joinCells(writers.map((write) => write(row)));
    }
    yield text;
  }
}
