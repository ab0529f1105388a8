import { findColumn, spellValue, type Column, type Frame } from './frame.js';

export function columnNamed(frame: Frame, name: string): Column {
  const column = findColumn(frame.columns, name);
  if (!column) throw new Error(`The rows have no column "${name}".`);
  return column;
}

export function numbersOf(column: Column): Float64Array {
  if (column.type === 'text')
    throw new Error(`The column "${column.name}" holds text where numbers were expected.`);
  return column.values;
}

function lookUp(codes: Int32Array, byCode: Float64Array): Float64Array {
  const mapped = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) mapped[row] = codes[row] < 0 ? NaN : byCode[codes[row]];
  return mapped;
}

/** Maps each cell through its spelling, calling `valueOf` once per distinct value. Missing cells give NaN. */
export function mapSpelled(column: Column, valueOf: (spelled: string) => number): Float64Array {
  if (column.type === 'text') return lookUp(column.codes, Float64Array.from(column.dictionary, valueOf));
  const known = new Map<number, number>([[NaN, NaN]]);
  const mapped = new Float64Array(column.values.length);
  for (let row = 0; row < mapped.length; row++) {
    const value = column.values[row];
    let result = known.get(value);
    if (result === undefined) known.set(value, (result = valueOf(spellValue(column.type, value))));
    mapped[row] = result;
  }
  return mapped;
}

/** Each cell's position among the levels; NaN where it is missing or not among them. */
export function levelIndexes(column: Column, levels: readonly string[]): Float64Array {
  const indexes = new Map(levels.map((level, index) => [level, index]));
  return mapSpelled(column, (spelled) => indexes.get(spelled) ?? NaN);
}
