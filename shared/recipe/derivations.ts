import type { NamedSql } from '../ingest/types.js';
import type { Recipe } from './schema.js';

/** The recipe's derived columns, in order. */
export function derivationsOf({ derive }: Pick<Recipe, 'derive'>): NamedSql[] {
  return Object.entries(derive ?? {}).map(([name, sql]) => ({ name, sql }));
}
