import type { Warning } from '../../errors.js';
import { doubleQuoted } from '../../quoting.js';
import { quoteValue } from './cell-rules.js';

/** Control characters but for tabs and line breaks, such as the NUL that pads a fixed-width field, and those of no width. */
const INVISIBLE = /[^\P{Cc}\t\n]|\p{Cf}/gu;

const visible = (text: string): string => text.replace(INVISIBLE, '').trim();

export function essenceOf(text: string): string {
  return visible(text)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/(?<=\p{L})\.$/u, '');
}

/** Warns of categories that differ only in letter case, width, spacing, invisible characters or a closing full stop. */
export function lookalikesAmong(column: string, values: readonly string[]): Warning[] {
  const seen = new Map<string, string>();
  for (const text of values) {
    const twin = seen.get(essenceOf(text));
    seen.set(essenceOf(text), text);
    if (twin === undefined) continue;
    const name = doubleQuoted(column);
    const mended =
      visible(twin) === visible(text)
        ? `trim(regexp_replace(${name}, '\\pC', '', 'g'))`
        : `lower(rtrim(${name}, '.'))`;
    const message = `Column "${column}" has both ${quoteValue(twin)} and ${quoteValue(text)}, which count as different values. If they mean the same, derive the column again, as in ${mended}.`;
    return [{ code: 'lookalike-values', message }];
  }
  return [];
}
