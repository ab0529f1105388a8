import { createHash } from 'node:crypto';

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/**
 * Names an output by all that determines it. The order of object keys does not matter, so pass an array
 * wherever order has meaning.
 */
export function contentKey(...determinants: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(determinants, withSortedKeys)).digest('hex').slice(0, 32);
}
