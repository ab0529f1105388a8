import type { Column, Frame } from './frame.js';

/** The given rows of a column. A dictionary keeps only the entries that they use, in order of first use. */
export function takeColumn(column: Column, rows: ArrayLike<number>): Column {
  if (column.type !== 'text') {
    const values = new Float64Array(rows.length);
    for (let row = 0; row < rows.length; row++) values[row] = column.values[rows[row]];
    return { ...column, values };
  }
  const codes = new Int32Array(rows.length);
  const recoded = new Int32Array(column.dictionary.length).fill(-1);
  const dictionary: string[] = [];
  for (let row = 0; row < rows.length; row++) {
    const code = column.codes[rows[row]];
    if (code >= 0 && recoded[code] < 0) recoded[code] = dictionary.push(column.dictionary[code]) - 1;
    codes[row] = code < 0 ? -1 : recoded[code];
  }
  return { ...column, codes, dictionary };
}

export function takeRows(frame: Frame, rows: ArrayLike<number>): Frame {
  return { rows: rows.length, columns: frame.columns.map((column) => takeColumn(column, rows)) };
}
