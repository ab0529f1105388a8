import { doubleQuoted } from '../../quoting.js';
import type { Dialect } from '../types.js';

/** How converted formats are staged: comma-separated, with each row's line in its own file as the first field. */
export const STAGED_DIALECT: Dialect = { delimiter: ',', backslashEscapes: false };

/** Cells may stop short of the table's width, and the array may have holes. */
export function stagedRecord(line: number, cells: (string | undefined)[]): string {
  let record = String(line);
  for (const cell of cells)
    record += `,${cell === undefined ? '' : /[",\r\n]/.test(cell) ? doubleQuoted(cell) : cell}`;
  return cells.length === 0 ? `${record},\n` : `${record}\n`;
}

/** A line that could not be converted is a record of one field, which the reader rejects. */
export function unreadableRecord(line: number, text: string): string {
  return `${doubleQuoted(`${line} ${text.slice(0, 2000)}`)}\n`;
}

/** A stored number as text that cannot be taken for thousands, nor for a long identifier. */
export function spellNumber(value: number): string {
  if (!Number.isFinite(value)) return '';
  const text = Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
  return /^-?\d{1,3}\.\d{3}$/.test(text) ? `${text}0` : text;
}
