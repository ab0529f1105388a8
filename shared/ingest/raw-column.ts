import type { Column, ColumnSpec, Frame, NumberColumn, TextColumn } from '../table/frame.js';
import type { ProgramResult } from './sql/program.js';
import { type CellRules, cleanText, describeUnreadable, parseValue, readCell } from './values/cell-rules.js';
import { convertWidth } from './values/meanings.js';

/** A column as a format's reader leaves it: each cell is a value of the column's type, text still to be read, or empty. */
export interface RawColumn {
  /** NaN where the cell is not a value. */
  values: Float64Array | null;
  /** Indexes `dictionary`; -1 where the cell is not text. */
  codes: Int32Array | null;
  dictionary: string[];
}

/** A column of the table, where and how one file holds it. */
export interface FileColumn extends ColumnSpec {
  position: number;
  rules: CellRules;
}

/** What a format's reader makes of a partition. Rows are numbered from the partition's start. */
export interface FileRows {
  columns: RawColumn[];
  /** Why each record that is no row of the table is not. Its cells are empty. */
  malformed: Map<number, string>;
  /** The cells of the file's first data row. */
  firstValues: string[];
  /** Where the given rows, which ascend, are in the file. */
  locate(rows: number[]): { line: number; text: string }[];
  /** Present when the reader ran the program as it read: gives its result, from the finished columns. */
  programResult?: (input: Frame) => ProgramResult;
}

export const EMPTY_COLUMN: RawColumn = { values: null, codes: null, dictionary: [] };

function toTextColumn(name: string, raw: RawColumn, rows: number, rules: CellRules): TextColumn {
  const codes = raw.codes ?? new Int32Array(rows).fill(-1);
  const cleaned = raw.dictionary.map(cleanText);
  if (
    cleaned.every(
      (text, code) =>
        text === raw.dictionary[code] &&
        !rules.nulls.has(text) &&
        !text.includes('"') &&
        !text.includes('\\'),
    )
  ) {
    return { name, type: 'text', codes, dictionary: cleaned };
  }
  // Spellings that differ only in spaces, escapes or composition become one entry.
  const entries = new Map<string, number>();
  const recoded = Int32Array.from(cleaned, (text) => {
    if (rules.nulls.has(text)) return -1;
    if (!entries.has(text)) entries.set(text, entries.size);
    return entries.get(text) as number;
  });
  for (let row = 0; row < rows; row++) if (codes[row] >= 0) codes[row] = recoded[codes[row]];
  return { name, type: 'text', codes, dictionary: [...entries.keys()] };
}

/** A declared missing value such as -999 is also missing where it was read as a number. */
function blankNulls({ type, values }: NumberColumn, rules: CellRules): void {
  if (type === 'boolean') return;
  for (const text of rules.nulls) {
    const value = parseValue(text, type, rules);
    if (Number.isNaN(value)) continue;
    for (let row = 0; row < values.length; row++) if (values[row] === value) values[row] = NaN;
  }
}

/**
 * Finishes reading a column, in place. Each distinct spelling is parsed once. A cell that cannot be read is missing,
 * and is passed to `onUnreadable`.
 */
export function toColumn(
  raw: RawColumn,
  rows: number,
  { name, type, rules }: Omit<FileColumn, 'position'>,
  onUnreadable: (row: number, reason: string) => void,
): Column {
  if (type === 'text') return toTextColumn(name, raw, rows, rules);
  const column = { name, type, values: raw.values ?? new Float64Array(rows).fill(NaN) };
  const reasons = new Map<number, string>();
  const parsed = Float64Array.from(raw.dictionary, (text, code) => {
    const value = readCell(cleanText(text), type, rules);
    if (value === null) reasons.set(code, describeUnreadable(cleanText(text), name, type));
    return value ?? NaN;
  });
  for (let row = 0; raw.codes && row < rows; row++) {
    const code = raw.codes[row];
    if (code < 0) continue;
    column.values[row] = parsed[code];
    if (Number.isNaN(parsed[code]) && reasons.has(code)) onUnreadable(row, reasons.get(code) as string);
  }
  blankNulls(column, rules);
  if (type === 'integer' || type === 'number') convertWidth(column.values, rules);
  return column;
}
