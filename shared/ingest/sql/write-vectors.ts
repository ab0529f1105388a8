import duckdb, { type Connection, type Vector } from '@duckdb/node-bindings';
import type { Column, Frame } from '../../table/frame.js';
import { STRING_BYTES } from './string-coder.js';

/** Staging buffers for one vector. */
const CHUNK_ROWS = duckdb.vector_size();
const numbers = new Float64Array(CHUNK_ROWS);
const strings = new Int32Array((CHUNK_ROWS * STRING_BYTES) / 4);
const validity = new Uint8Array(CHUNK_ROWS / 8);

function writeValidity(vector: Vector, rows: number, isMissing: (row: number) => boolean): void {
  validity.fill(255);
  for (let row = 0; row < rows; row++) if (isMissing(row)) validity[row >> 3] &= ~(1 << (row & 7));
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, validity.buffer, 0, validity.length);
}

function writeNumbers(vector: Vector, values: Float64Array): void {
  numbers.set(values);
  duckdb.copy_data_to_vector(vector, 0, numbers.buffer, 0, values.byteLength);
  if (values.includes(NaN)) writeValidity(vector, values.length, (row) => Number.isNaN(values[row]));
}

/** Hands DuckDB each distinct string once, and copies its struct to the other rows. `firstRow` is by code, all -1. */
function writeStrings(vector: Vector, codes: Int32Array, dictionary: string[], firstRow: Int32Array): void {
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] < 0 || firstRow[codes[row]] >= 0) continue;
    firstRow[codes[row]] = row;
    duckdb.vector_assign_string_element(vector, row, dictionary[codes[row]]);
  }
  new Uint8Array(strings.buffer).set(duckdb.vector_get_data(vector, codes.length * STRING_BYTES));
  for (let row = 0; row < codes.length; row++) {
    const from = codes[row] < 0 ? -1 : firstRow[codes[row]] * 4;
    for (let word = 0; word < 4; word++) strings[row * 4 + word] = from < 0 ? 0 : strings[from + word];
  }
  duckdb.copy_data_to_vector(vector, 0, strings.buffer, 0, codes.length * STRING_BYTES);
  for (const code of codes) if (code >= 0) firstRow[code] = -1;
  if (codes.includes(-1)) writeValidity(vector, codes.length, (row) => codes[row] < 0);
}

/** The definition of a table for `appendFrame`. Its columns are c0, c1 and so on. */
export function vectorColumns(columns: Pick<Column, 'type'>[]): string {
  return columns.map(({ type }, index) => `c${index} ${type === 'text' ? 'VARCHAR' : 'DOUBLE'}`).join(', ');
}

/** Appends a frame of at least one column to a temporary table. */
export function appendFrame(connection: Connection, table: string, frame: Frame): void {
  const { VARCHAR, DOUBLE } = duckdb.Type;
  const chunk = duckdb.create_data_chunk(
    frame.columns.map(({ type }) => duckdb.create_logical_type(type === 'text' ? VARCHAR : DOUBLE)),
  );
  const firstRows = frame.columns.map((column) =>
    new Int32Array(column.type === 'text' ? column.dictionary.length : 0).fill(-1),
  );
  const appender = duckdb.appender_create_ext(connection, 'temp', 'main', table);
  try {
    for (let first = 0; first < frame.rows; first += CHUNK_ROWS) {
      const end = Math.min(frame.rows, first + CHUNK_ROWS);
      duckdb.data_chunk_set_size(chunk, end - first);
      frame.columns.forEach((column, index) => {
        const vector = duckdb.data_chunk_get_vector(chunk, index);
        if (column.type !== 'text') writeNumbers(vector, column.values.subarray(first, end));
        else writeStrings(vector, column.codes.subarray(first, end), column.dictionary, firstRows[index]);
      });
      duckdb.append_data_chunk(appender, chunk);
      duckdb.data_chunk_reset(chunk);
    }
  } finally {
    duckdb.appender_close_sync(appender);
  }
}
