import { LRUCache } from 'lru-cache';
import type { PublishedModel } from '../model/model-file.js';
import { requireCatalog, type Catalog } from '../registry/catalog.js';
import { modelPath } from '../registry/paths.js';
import { selectVersion, type ModelReference } from '../registry/reference.js';
import { readVersion } from '../registry/resolve.js';
import { contentKey } from '../storage/content-key.js';
import { orStale } from '../storage/or-stale.js';
import type { BlobStore } from '../storage/store.js';
import { MEBIBYTE } from '../units.js';

export interface ModelCacheLimits {
  /** How long an alias may go on meaning a version after it has been moved. */
  aliasMilliseconds: number;
  /** The total size of the model files kept. */
  bytes: number;
}

const DEFAULT_LIMITS: ModelCacheLimits = { aliasMilliseconds: 1000, bytes: 128 * MEBIBYTE };
const MAX_CATALOGS = 256;

/** Keeps recently used models in memory. Simultaneous requests for one model share one download. */
export class ModelCache {
  private readonly catalogs: LRUCache<string, Catalog>;
  private readonly models: LRUCache<string, PublishedModel, { name: string; version: number }>;

  constructor(store: BlobStore, limits: ModelCacheLimits = DEFAULT_LIMITS) {
    // A load whose entry is evicted or forgotten meanwhile must still answer those who wait for it.
    const ignoreFetchAbort = true;
    this.catalogs = new LRUCache({
      max: MAX_CATALOGS,
      ttl: limits.aliasMilliseconds,
      ignoreFetchAbort,
      // A model that is in memory goes on answering while the store is down.
      fetchMethod: (name, stale) => orStale(requireCatalog(store, name), stale),
    });
    this.models = new LRUCache({
      maxSize: limits.bytes,
      ignoreFetchAbort,
      fetchMethod: async (_key, _stale, { context: { name, version }, options }) => {
        const [model, file] = await Promise.all([
          readVersion(store, name, version),
          store.stat(modelPath(name, version)),
        ]);
        // A model larger than the cache takes all of it, rather than being loaded again for every request.
        options.size = Math.min(file?.size ?? limits.bytes, limits.bytes);
        return model;
      },
    });
  }

  async get(reference: ModelReference): Promise<PublishedModel> {
    const { name } = reference;
    let catalog = await this.catalogs.forceFetch(name);
    let version: number;
    try {
      version = selectVersion(catalog, reference);
    } catch {
      // The version or alias may be newer than the cached catalog.
      catalog = await this.catalogs.forceFetch(name, { forceRefresh: true });
      version = selectVersion(catalog, reference);
    }
    // The run is in the key because a name that is deleted by hand and trained again reuses its numbers.
    const key = contentKey(name, version, catalog.versions[version - 1].runId);
    return this.models.forceFetch(key, { context: { name, version } });
  }

  /** Makes the next request read the aliases again. */
  forget(name: string): void {
    this.catalogs.delete(name);
  }
}

const caches = new WeakMap<BlobStore, ModelCache>();

export function modelCacheOf(store: BlobStore): ModelCache {
  const cache = caches.get(store) ?? new ModelCache(store);
  caches.set(store, cache);
  return cache;
}
