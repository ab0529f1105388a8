import { hashNumber, hashText, mix } from '../hash.js';
import { type CellRules, cleanText, isMarker, isTrueOrFalse, parseValue } from './values/cell-rules.js';

/** A cell hashes as the value that it spells, whatever type its column is settled to have. */
function hashCell(text: string, rules: CellRules): number {
  if (isTrueOrFalse(text)) return hashNumber(parseValue(text, 'boolean', rules));
  const time = parseValue(text, 'timestamp', rules);
  const value = Number.isNaN(time) ? parseValue(text, 'number', rules) : time;
  return Number.isNaN(value) ? hashText(text) : hashNumber(value);
}

/** Hashes a row. A sum ignores the order of the columns, and missing values add nothing to it. */
export function saltOf(cells: string[], rulesAt: (position: number) => CellRules): number {
  const sum = cells.map(cleanText).reduce((total, text, position) => {
    const rules = rulesAt(position);
    return rules.nulls.has(text) || isMarker(text) ? total : (total + hashCell(text, rules)) >>> 0;
  }, 0);
  return mix(0, sum);
}
