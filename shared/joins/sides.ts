// Both sides of a join travel as frames whose columns go by position: the keys, then any time, then the rest.
import { cellText, type Column, type ColumnSpec, type Frame, type NumberColumn } from '../table/frame.js';
import { concatFrames } from '../table/select-rows.js';
import type { Join, KeyPair } from './types.js';

/** The keys, and last any time. */
export const pairsIn = ({ on, asOf }: Join): KeyPair[] => (asOf ? [...on, asOf] : on);

export const ourColumns = (join: Join): ColumnSpec[] => pairsIn(join).map(({ ours }) => ours);

export const theirColumns = (join: Join): ColumnSpec[] => [
  ...pairsIn(join).map(({ theirs }) => theirs),
  ...join.columns.map(({ from, type }) => ({ name: from, type })),
];

export const keysIn = (join: Join, { columns }: Frame): Column[] => columns.slice(0, pairsIn(join).length);

export const namesOf = (columns: { name: string }[]): string[] => columns.map(({ name }) => name);

/** `zone = 7, day = 2024-01-31` */
export function describeKey(keys: Column[], row: number): string {
  const spell = (column: Column): string => {
    const text = cellText(column, row);
    return text === null ? 'empty' : column.type === 'text' ? JSON.stringify(text.slice(0, 60)) : text;
  };
  return keys.map((column) => `${column.name} = ${spell(column)}`).join(', ');
}

export function rowNumbers(rows: number): NumberColumn {
  const values = new Float64Array(rows);
  for (let row = 0; row < rows; row++) values[row] = row;
  return { name: 'row', type: 'number', values };
}

/** Leaves out the text that no row has. */
export function compact(column: Column): Column {
  if (column.type !== 'text') return column;
  const translation = new Int32Array(column.dictionary.length).fill(-1);
  const dictionary: string[] = [];
  const codes = new Int32Array(column.codes.length);
  for (let row = 0; row < codes.length; row++) {
    const code = column.codes[row];
    if (code >= 0 && translation[code] < 0) translation[code] = dictionary.push(column.dictionary[code]) - 1;
    codes[row] = code < 0 ? -1 : translation[code];
  }
  return { ...column, codes, dictionary };
}

/** The cells of these rows; -1 gives a missing cell. */
export function takeMatches(column: Column, rows: Int32Array): Column {
  if (column.type === 'text') {
    const codes = new Int32Array(rows.length);
    for (let i = 0; i < rows.length; i++) codes[i] = rows[i] < 0 ? -1 : column.codes[rows[i]];
    return compact({ ...column, codes });
  }
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = rows[i] < 0 ? NaN : column.values[rows[i]];
  return { ...column, values };
}

/** 8 for a number, 4 for a code, and 1 for each character of each distinct text. */
export function bytesOf({ columns }: Frame): number {
  let bytes = 0;
  for (const column of columns) {
    if (column.type !== 'text') bytes += column.values.byteLength;
    else bytes += column.dictionary.reduce((sum, { length }) => sum + length, column.codes.byteLength);
  }
  return bytes;
}

/** @param frames At least one. */
export const together = (frames: Frame[]): Frame => (frames.length === 1 ? frames[0] : concatFrames(frames));
