import type { Warning } from '../../errors.js';
import { doubleQuoted } from '../../quoting.js';
import { quoteValue } from './cell-rules.js';

export function essenceOf(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/(?<=\p{L})\.$/u, '');
}

/** Warns of categories that differ only in letter case, width, spacing or a closing full stop. They stay apart. */
export function lookalikesAmong(column: string, values: readonly string[]): Warning[] {
  const seen = new Map<string, string>();
  for (const text of values) {
    const twin = seen.get(essenceOf(text));
    seen.set(essenceOf(text), text);
    if (twin === undefined) continue;
    const message = `Column "${column}" has both ${quoteValue(twin)} and ${quoteValue(text)}, which count as different values. If they mean the same, derive the column again, as in lower(rtrim(${doubleQuoted(column)}, '.')).`;
    return [{ code: 'lookalike-values', message }];
  }
  return [];
}
