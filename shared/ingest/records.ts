import { UserError, type Warning } from '../errors.js';
import { type Column, type ColumnSpec, type Frame, isTime, spellValue } from '../table/frame.js';
import { cleanName, foldName, settingFor } from './names.js';
import { type RawColumn, toColumn } from './raw-column.js';
import type { Meaning, ReadOptions } from './read-options.js';
import { cellRules, cleanText, rememberedFormat } from './values/cell-rules.js';
import { kindsOf } from './values/evidence.js';
import { conversionFor, meaningOf, scaleWarning, zoneWarning } from './values/meanings.js';
import { hasPercentSign } from './values/numbers.js';

type DataRecord = Record<string, unknown>;

function cellOf(record: DataRecord, row: number, name: string, read: ReadOptions): unknown {
  if (Object.hasOwn(record, name)) return record[name];
  const keys = Object.keys(record);
  const key = keys.find(
    (given) => foldName(settingFor(read.rename, cleanName(given)) ?? cleanName(given)) === foldName(name),
  );
  if (key !== undefined) return record[key];
  throw new UserError(
    'missing-column',
    `Row ${row + 1} has no column "${name}". Send it, as null if its value is unknown.`,
  );
}

function spell(cell: unknown, row: number, name: string): string {
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'number' || typeof cell === 'bigint' || typeof cell === 'boolean') return String(cell);
  if (cell instanceof Date) return Number.isNaN(cell.getTime()) ? '' : cell.toISOString();
  throw new UserError(
    'bad-value',
    `Row ${row + 1}: column "${name}" holds a list or an object. Send one value.`,
  );
}

/** A model trained on decimal commas still takes "1.5", which has no other reading. */
function withDecimalComma(text: string): string {
  const [kind] = kindsOf(cleanText(text));
  return kind === 'point' ? text.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.')) : text;
}

/**
 * Turns rows of JSON values into columns, reading text as the same cell in a file is read. Keys match whatever their
 * case, and extra ones are ignored. Throws on a row that lacks a column or holds a value of the wrong type.
 */
export function frameFromRecords(records: DataRecord[], specs: ColumnSpec[], read: ReadOptions): Frame {
  const rows = records.length;
  const columns = specs.map(({ name, type }) => {
    const remembered = rememberedFormat(name, read);
    const conversion = conversionFor(meaningOf(name, read));
    const rules = cellRules(name, read, {
      ...remembered,
      decimal: read.decimal ?? remembered.decimal,
      conversion,
    });
    const isNumeric = type === 'integer' || type === 'number';
    const raw = { values: new Float64Array(rows).fill(NaN), codes: new Int32Array(rows).fill(-1) };
    const entries = new Map<string, number>();

    records.forEach((record, row) => {
      const cell = cellOf(record, row, name, read);
      if (cell === null || cell === undefined || (typeof cell === 'number' && !Number.isFinite(cell))) return;
      if (typeof cell === 'number' && isNumeric) return void (raw.values[row] = cell + 0);
      const spelled = spell(cell, row, name);
      const text = isNumeric && rules.decimal === ',' ? withDecimalComma(spelled) : spelled;
      raw.codes[row] = entries.get(text) ?? entries.size;
      entries.set(text, raw.codes[row]);
    });
    const column: RawColumn = { ...raw, dictionary: [...entries.keys()] };
    return toColumn(column, rows, { name, type, rules }, (row, reason) => {
      const remedy =
        type === 'date' || type === 'timestamp'
          ? 'Write it as 2024-01-31 or 2024-01-31 18:30:00'
          : 'Correct it';
      throw new UserError('bad-value', `Row ${row + 1}: ${reason}. ${remedy}, or send null.`);
    });
  });
  return { rows, columns };
}

/** A request's numbers are plain by nature, so only those are in doubt that look like the other scale. */
function isOnOtherScale(cell: unknown, meaning: Meaning | undefined): boolean {
  const size = typeof cell === 'number' || typeof cell === 'string' ? Math.abs(Number(cell)) : NaN;
  return meaning === 'percent' ? size > 0 && size < 1 : size > 1;
}

/** Where rows that `frameFromRecords` has taken may mean something else than training's did. */
export function recordWarnings(records: DataRecord[], specs: ColumnSpec[], read: ReadOptions): Warning[] {
  return specs.flatMap(({ name, type }) => {
    if (type === 'text' || type === 'boolean') return [];
    const cells = records.map((record, row) => cellOf(record, row, name, read));
    const meaning = meaningOf(name, read);
    if (!isTime({ type })) {
      const hasSign = cells.some((cell) => typeof cell === 'string' && hasPercentSign(cell));
      const hasDoubtfulNumbers = cells.some((cell) => isOnOtherScale(cell, meaning));
      return (
        scaleWarning(name, { percentages: hasSign ? 'percent' : undefined, hasDoubtfulNumbers }, read) ?? []
      );
    }
    if (!meaning) return [];
    const rules = cellRules(name, read);
    const kinds = [...new Set(cells)].map((cell) => kindsOf(cleanText(spell(cell ?? '', 0, name)), rules));
    const zones = kinds.filter((own) => own.includes('timestamp')).map((own) => own.includes('zoned'));
    return (
      zoneWarning(name, { hasZoned: zones.includes(true), hasUnzoned: zones.includes(false) }, read) ?? []
    );
  });
}

function valueAt(column: Column, row: number): string | number | boolean | null {
  if (column.type === 'text') return column.dictionary[column.codes[row]] ?? null;
  const value = column.values[row];
  if (Number.isNaN(value)) return null;
  if (column.type === 'date' || column.type === 'timestamp') return spellValue(column.type, value);
  return column.type === 'boolean' ? value !== 0 : value;
}

/** The rows of a frame as JSON objects. Missing is null, and times are spelled out. */
export function recordsOf({ rows, columns }: Frame): DataRecord[] {
  return Array.from({ length: rows }, (_, row) =>
    Object.fromEntries(columns.map((column) => [column.name, valueAt(column, row)])),
  );
}
