import duckdb, { type Connection, type Vector } from '@duckdb/node-bindings';
import type { Column, ColumnSpec, Frame } from '../../table/frame.js';
import { STRING_BYTES, StringCoder } from './string-coder.js';

function fillNulls(vector: Vector, target: Float64Array | Int32Array, missing: number): void {
  // Bit n is set where row n has a value. There is no mask when all have.
  const validity = duckdb.vector_get_validity(vector, Math.ceil(target.length / 64) * 8) as Uint8Array | null;
  for (let byte = 0; validity && byte < validity.length; byte++) {
    if (validity[byte] === 255) continue;
    for (let bit = 0; bit < 8; bit++)
      if ((validity[byte] & (1 << bit)) === 0) target[byte * 8 + bit] = missing;
  }
}

/** x - x is NaN for an infinity and otherwise 0, and adding 0 turns -0 into 0. */
function normalize(values: Float64Array): void {
  for (let row = 0; row < values.length; row++) values[row] += values[row] - values[row];
}

function readVector(
  vector: Vector,
  column: Column,
  coder: StringCoder | null,
  [first, end]: [number, number],
): void {
  if (column.type === 'text') {
    const codes = column.codes.subarray(first, end);
    fillNulls(vector, codes, -1);
    coder?.encode(duckdb.vector_get_data(vector, codes.length * STRING_BYTES), codes);
  } else {
    const values = column.values.subarray(first, end);
    new Uint8Array(values.buffer, values.byteOffset).set(duckdb.vector_get_data(vector, values.byteLength));
    normalize(values);
    fillNulls(vector, values, NaN);
  }
}

/** Runs a SELECT whose columns are DOUBLE, or VARCHAR where the spec says text. Infinities become missing. */
export async function selectFrame(
  connection: Connection,
  select: string,
  specs: ColumnSpec[],
): Promise<Frame> {
  // Not streamed: a streamed result that fails halfway just ends, without an error.
  const result = await duckdb.query(connection, select);
  const rows = duckdb.row_count(result);
  const columns = specs.map(({ name, type }): Column =>
    type === 'text'
      ? { name, type, codes: new Int32Array(rows), dictionary: [] }
      : { name, type, values: new Float64Array(rows) },
  );
  const coders = columns.map((column) => (column.type === 'text' ? new StringCoder() : null));

  for (let first = 0; first < rows;) {
    const chunk = await duckdb.fetch_chunk(result);
    if (!chunk) throw new Error(`DuckDB returned ${first} of ${rows} rows.`);
    const end = first + duckdb.data_chunk_get_size(chunk);
    columns.forEach((column, index) =>
      readVector(duckdb.data_chunk_get_vector(chunk, index), column, coders[index], [first, end]),
    );
    // Using the chunk here keeps it, and so the memory of its vectors, from being collected while they are read.
    first += duckdb.data_chunk_get_size(chunk);
  }
  columns.forEach((column, index) => {
    if (column.type === 'text') column.dictionary = coders[index]?.dictionary() ?? [];
  });
  return { rows, columns };
}
