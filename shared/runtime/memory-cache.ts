import { LRUCache } from 'lru-cache';
import { cacheBytes } from '../tuning/memory-limits.js';
import type { ActivityContext } from './context.js';

let cache: LRUCache<string, object> | undefined;

/**
 * Keeps what a worker has loaded, within a bound, so that its next activity costs no download. The value at a path
 * must never change, and nobody may change the value.
 */
export async function remember<T extends object>(
  { store, settings }: ActivityContext,
  path: string,
  load: () => Promise<{ value: T; bytes: number }>,
): Promise<T> {
  cache ??= new LRUCache({ maxSize: cacheBytes(settings.workerMemoryBytes) });
  const key = store.locate(path);
  const known = cache.get(key);
  if (known) return known as T;
  const { value, bytes } = await load();
  cache.set(key, value, { size: Math.ceil(bytes) + 1 });
  return value;
}
