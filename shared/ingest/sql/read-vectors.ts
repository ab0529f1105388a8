import duckdb, { type Connection, type Vector } from '@duckdb/node-bindings';
import type { Column, ColumnSpec, Frame } from '../frame.js';

/** DuckDB's string: a 32-bit length, then up to 12 bytes in place, or else 4 of them and a pointer. */
export const STRING_BYTES = 16;
export const MAX_INLINE_BYTES = 12;
const CACHE_SLOTS = 1024;

/** Bit n is set where row n has a value. Null when all have. */
function validityOf(vector: Vector, rows: number): Uint8Array | null {
  return duckdb.vector_get_validity(vector, Math.ceil(rows / 64) * 8);
}

function copyNumbers(vector: Vector, target: Float64Array): void {
  const bytes = duckdb.vector_get_data(vector, target.byteLength);
  new Uint8Array(target.buffer, target.byteOffset).set(bytes);
  const validity = validityOf(vector, target.length);
  for (let row = 0; row < target.length; row++) {
    const isNull = validity !== null && (validity[row >> 3] & (1 << (row & 7))) === 0;
    // Adding zero turns -0 into 0.
    target[row] = isNull || !Number.isFinite(target[row]) ? NaN : target[row] + 0;
  }
}

/** Gives strings their dictionary codes. Equal 16-byte structs are equal strings, so few are ever decoded. */
class StringCoder {
  readonly codeOf = new Map<string, number>();
  /** For each slot, the four words of a struct and its code plus one. */
  private readonly cache = new Int32Array(CACHE_SLOTS * 5);
  private holdsPointers = false;

  encode(vector: Vector, codes: Int32Array): void {
    const { cache } = this;
    // A pointer means the same string only within one vector.
    if (this.holdsPointers) cache.fill(0);
    const words = new Int32Array(codes.length * 4);
    const bytes = Buffer.from(words.buffer);
    bytes.set(duckdb.vector_get_data(vector, bytes.length));
    const validity = validityOf(vector, codes.length);

    for (let row = 0, at = 0; row < codes.length; row++, at += 4) {
      if (validity !== null && (validity[row >> 3] & (1 << (row & 7))) === 0) {
        codes[row] = -1;
        continue;
      }
      const hash = Math.imul(
        words[at] + words[at + 1] + Math.imul(words[at + 2], 31) + words[at + 3],
        0x9e3779b1,
      );
      const slot = (hash >>> 22) * 5;
      let isCached = cache[slot + 4] > 0;
      for (let word = 0; word < 4; word++) isCached &&= cache[slot + word] === words[at + word];
      if (!isCached) {
        for (let word = 0; word < 4; word++) cache[slot + word] = words[at + word];
        cache[slot + 4] = this.codeFor(this.decode(bytes, row * STRING_BYTES, words[at])) + 1;
      }
      codes[row] = cache[slot + 4] - 1;
    }
  }

  private decode(bytes: Buffer<ArrayBuffer>, start: number, length: number): string {
    if (length <= MAX_INLINE_BYTES) return bytes.toString('utf8', start + 4, start + 4 + length);
    this.holdsPointers = true;
    const text = duckdb.get_data_from_pointer(bytes.buffer, start + 8, length);
    return Buffer.from(text.buffer, text.byteOffset, length).toString();
  }

  private codeFor(text: string): number {
    const code = this.codeOf.get(text) ?? this.codeOf.size;
    this.codeOf.set(text, code);
    return code;
  }
}

/** Runs a SELECT whose columns are DOUBLE, or VARCHAR where the spec says text. Infinities become missing. */
export async function selectFrame(
  connection: Connection,
  select: string,
  specs: ColumnSpec[],
): Promise<Frame> {
  const result = await duckdb.query(connection, select);
  const rows = duckdb.row_count(result);
  const columns = specs.map(({ name, type }): Column =>
    type === 'text'
      ? { name, type, codes: new Int32Array(rows), dictionary: [] }
      : { name, type, values: new Float64Array(rows) },
  );
  const coders = columns.map((column) => (column.type === 'text' ? new StringCoder() : null));

  for (let index = 0, first = 0; first < rows; index++) {
    const chunk = duckdb.result_get_chunk(result, index);
    const end = first + duckdb.data_chunk_get_size(chunk);
    columns.forEach((column, position) => {
      const vector = duckdb.data_chunk_get_vector(chunk, position);
      if (column.type === 'text') coders[position]?.encode(vector, column.codes.subarray(first, end));
      else copyNumbers(vector, column.values.subarray(first, end));
    });
    // Also keeps the chunk, which owns the vectors' memory, from being collected while they are read.
    duckdb.data_chunk_reset(chunk);
    first = end;
  }
  columns.forEach((column, position) => {
    if (column.type === 'text') column.dictionary = [...(coders[position]?.codeOf.keys() ?? [])];
  });
  return { rows, columns };
}
