export const COLUMN_TYPES = ['integer', 'number', 'boolean', 'date', 'timestamp', 'text'] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

export interface ColumnSpec {
  name: string;
  type: ColumnType;
}

/** NaN is missing. Booleans are 0 and 1. Dates and timestamps are wall-clock milliseconds since 1970. */
export interface NumberColumn {
  name: string;
  type: Exclude<ColumnType, 'text'>;
  values: Float64Array;
}

/** `codes[row]` indexes `dictionary`, whose entries are distinct; -1 is missing. */
export interface TextColumn {
  name: string;
  type: 'text';
  codes: Int32Array;
  dictionary: string[];
}

export type Column = NumberColumn | TextColumn;

/** A bounded piece of a table in memory, column by column. */
export interface Frame {
  rows: number;
  columns: Column[];
}

/** Finds a column by name: exactly, or else whatever its letter case. */
export function findColumn<T extends { name: string }>(columns: readonly T[], name: string): T | undefined {
  const folded = name.toLowerCase();
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => column.name.toLowerCase() === folded)
  );
}

/** How a value of a column that is not text is spelled as a category, a class or an output cell. */
export function spellValue(type: NumberColumn['type'], value: number): string {
  if (type === 'boolean') return value === 0 ? 'false' : 'true';
  if (type === 'date') return new Date(value).toISOString().slice(0, 10);
  if (type === 'timestamp')
    return new Date(value)
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z$/, '');
  return String(value);
}

/** Null for a missing value. */
export function cellText(column: Column, row: number): string | null {
  if (column.type === 'text') return column.dictionary[column.codes[row]] ?? null;
  return Number.isNaN(column.values[row]) ? null : spellValue(column.type, column.values[row]);
}

export function isTime({ type }: Pick<ColumnSpec, 'type'>): boolean {
  return type === 'date' || type === 'timestamp';
}
