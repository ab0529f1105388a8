import type { Column, Frame, NumberColumn, TextColumn } from './frame.js';

type Cells = Float64Array | Float32Array | Uint32Array | Int32Array | Uint8Array;

export function rowsWhere(rows: number, isWanted: (row: number) => boolean): Uint32Array {
  const indexes = new Uint32Array(rows);
  let count = 0;
  for (let row = 0; row < rows; row++) if (isWanted(row)) indexes[count++] = row;
  return indexes.subarray(0, count);
}

function listMarked(marks: Uint8Array, mark: number, indexes: Uint32Array): number {
  let count = 0;
  for (let row = 0; row < marks.length; row++) {
    indexes[count] = row;
    count += ((marks[row] ^ mark) - 1) >>> 31;
  }
  return count;
}

/** Like `rowsWhere`, but without a call or a branch for each row. */
export function rowsMarked(marks: Uint8Array, mark = 1): Uint32Array {
  const indexes = new Uint32Array(marks.length);
  return indexes.subarray(0, listMarked(marks, mark, indexes));
}

const allocateLike = <T extends Cells>(cells: T, length: number): T =>
  new (cells.constructor as new (length: number) => T)(length);

// One loop for each element size that matters: a single loop over every kind of array would be several times slower.
function copyBytes(from: Uint8Array, indexes: Uint32Array, to: Uint8Array, offset: number): void {
  for (let i = 0; i < indexes.length; i++) to[offset + i] = from[indexes[i]];
}

function copyDoubles(from: Float64Array, indexes: Uint32Array, to: Float64Array, offset: number): void {
  for (let i = 0; i < indexes.length; i++) to[offset + i] = from[indexes[i]];
}

function copyWords(from: Int32Array, indexes: Uint32Array, to: Int32Array, offset: number): void {
  for (let i = 0; i < indexes.length; i++) to[offset + i] = from[indexes[i]];
}

const asWords = ({ buffer, byteOffset, length }: Cells): Int32Array =>
  new Int32Array(buffer, byteOffset, length);

/** to[offset + i] = from[indexes[i]] */
export function copyCells<T extends Cells>(from: T, indexes: Uint32Array, to: T, offset: number): void {
  if (from instanceof Float64Array) copyDoubles(from, indexes, to as Float64Array, offset);
  else if (from instanceof Uint8Array) copyBytes(from, indexes, to as Uint8Array, offset);
  else copyWords(asWords(from), indexes, asWords(to), offset);
}

export function takeCells<T extends Cells>(cells: T, indexes: Uint32Array): T {
  const taken = allocateLike(cells, indexes.length);
  copyCells(cells, indexes, taken, 0);
  return taken;
}

/** @param parts At least one. */
export function concatCells<T extends Cells>(parts: T[]): T {
  if (parts.length === 1) return parts[0];
  const whole = allocateLike(
    parts[0],
    parts.reduce((length, part) => length + part.length, 0),
  );
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function takeRows({ columns }: Frame, indexes: Uint32Array): Frame {
  return {
    rows: indexes.length,
    columns: columns.map((column) =>
      column.type === 'text'
        ? { ...column, codes: takeCells(column.codes, indexes) }
        : { ...column, values: takeCells(column.values, indexes) },
    ),
  };
}

function recode(
  { codes, dictionary }: TextColumn,
  codeOf: (value: string) => number,
  recoded: Int32Array,
): void {
  const translation = new Int32Array(dictionary.length).fill(-1);
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code >= 0 && translation[code] < 0) translation[code] = codeOf(dictionary[code]);
    recoded[row] = code < 0 ? code : translation[code];
  }
}

/** The dictionary lists the values that occur, in the order of their first row, however the rows were cut into parts. */
function concatText(parts: TextColumn[], rows: number): TextColumn {
  const codesByValue = new Map<string, number>();
  const codeOf = (value: string): number => {
    const code = codesByValue.get(value) ?? codesByValue.size;
    codesByValue.set(value, code);
    return code;
  };
  const codes = new Int32Array(rows);
  let first = 0;
  for (const part of parts) {
    recode(part, codeOf, codes.subarray(first));
    first += part.codes.length;
  }
  return { ...parts[0], codes, dictionary: [...codesByValue.keys()] };
}

/** @param frames At least one, all with the same columns. */
export function concatFrames(frames: Frame[]): Frame {
  const rows = frames.reduce((count, frame) => count + frame.rows, 0);
  return {
    rows,
    columns: frames[0].columns.map((first, i): Column => {
      const parts = frames.map((frame) => frame.columns[i]);
      if (first.type === 'text') return concatText(parts as TextColumn[], rows);
      return { ...first, values: concatCells((parts as NumberColumn[]).map(({ values }) => values)) };
    }),
  };
}
