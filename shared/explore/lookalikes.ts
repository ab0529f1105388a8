import type { Warning } from '../errors.js';
import type { Frame } from '../table/frame.js';
import { lookalikesAmong } from '../ingest/values/lookalikes.js';

/** Past this many values a column is names or free text, where lookalikes mean nothing. */
const MAX_CATEGORIES = 1000;

export function lookalikeWarnings({ columns }: Frame): Warning[] {
  return columns.flatMap((column) => {
    if (column.type !== 'text' || column.dictionary.length > MAX_CATEGORIES) return [];
    return lookalikesAmong(column.name, column.dictionary);
  });
}
