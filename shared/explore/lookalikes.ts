import type { Warning } from '../errors.js';
import type { Frame } from '../ingest/frame.js';
import { quoteValue } from '../ingest/values/cell-rules.js';
import { doubleQuoted } from '../quoting.js';

/** Past this many values a column is names or free text, where lookalikes mean nothing. */
const MAX_CATEGORIES = 1000;

function essenceOf(text: string): string {
  return text
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/(?<=\p{L})\.$/u, '');
}

/** Warns of categories that differ only in letter case, width, spacing or a closing full stop. They stay apart. */
export function lookalikeWarnings({ columns }: Frame): Warning[] {
  return columns.flatMap((column) => {
    if (column.type !== 'text' || column.dictionary.length > MAX_CATEGORIES) return [];
    const seen = new Map<string, string>();
    for (const text of column.dictionary) {
      const twin = seen.get(essenceOf(text));
      seen.set(essenceOf(text), text);
      if (twin === undefined) continue;
      const message = `Column "${column.name}" has both ${quoteValue(twin)} and ${quoteValue(text)}, which count as different values. If they mean the same, derive the column again, as in lower(rtrim(${doubleQuoted(column.name)}, '.')).`;
      return [{ code: 'lookalike-values', message }];
    }
    return [];
  });
}
