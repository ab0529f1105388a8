import type { Column, Frame, NumberColumn, TextColumn } from '../ingest/frame.js';

type Cells = Float64Array | Float32Array | Uint32Array | Int32Array | Uint16Array | Uint8Array;

export function rowsWhere(rows: number, isWanted: (row: number) => boolean): Uint32Array {
  const indexes = new Uint32Array(rows);
  let count = 0;
  for (let row = 0; row < rows; row++) if (isWanted(row)) indexes[count++] = row;
  return indexes.subarray(0, count);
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

/** to[offset + i] = from[indexes[i]] */
export function copyCells<T extends Cells>(from: T, indexes: Uint32Array, to: T, offset: number): void {
  if (from instanceof Float64Array) copyDoubles(from, indexes, to as Float64Array, offset);
  else if (from instanceof Uint8Array) copyBytes(from, indexes, to as Uint8Array, offset);
  else if (from instanceof Int32Array) copyWords(from, indexes, to as Int32Array, offset);
  else for (let i = 0; i < indexes.length; i++) to[offset + i] = from[indexes[i]];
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

/** The dictionary lists the values that occur, in the order of their first row, however the rows were cut into parts. */
function concatText(parts: TextColumn[]): TextColumn {
  const codesByValue = new Map<string, number>();
  const recoded = parts.map(({ codes, dictionary }) => {
    const translation = new Int32Array(dictionary.length).fill(-1);
    return codes.map((code) => {
      if (code < 0) return code;
      if (translation[code] < 0) {
        if (!codesByValue.has(dictionary[code])) codesByValue.set(dictionary[code], codesByValue.size);
        translation[code] = codesByValue.get(dictionary[code]) ?? -1;
      }
      return translation[code];
    });
  });
  return { ...parts[0], codes: concatCells(recoded), dictionary: [...codesByValue.keys()] };
}

/** @param frames At least one, all with the same columns. */
export function concatFrames(frames: Frame[]): Frame {
  return {
    rows: frames.reduce((rows, frame) => rows + frame.rows, 0),
    columns: frames[0].columns.map((first, i): Column => {
      const parts = frames.map((frame) => frame.columns[i]);
      if (first.type === 'text') return concatText(parts as TextColumn[]);
      return { ...first, values: concatCells((parts as NumberColumn[]).map(({ values }) => values)) };
    }),
  };
}
