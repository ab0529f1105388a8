import { UserError } from '../errors.js';
import type { PublishedModel } from '../model/model-file.js';
import { modelCacheOf } from '../scoring/model-cache.js';
import type { BlobStore } from '../storage/store.js';
import { mergeCounts, readCounts, type LiveCounts } from './counts.js';
import type { SegmentBlob } from './segments.js';

export interface VersionDays {
  model: PublishedModel;
  /** Oldest first. */
  days: Map<string, LiveCounts>;
}

const GONE = ['unknown-model', 'unknown-version', 'model-file-missing'];

/**
 * Adds up segments of counts by version and day, oldest version first. Those of a deleted model are left out.
 * @param only One version.
 */
export async function readDays(
  store: BlobStore,
  name: string,
  blobs: SegmentBlob[],
  only?: number,
): Promise<VersionDays[]> {
  const segments = await readCounts(store, blobs);
  const versions = [...new Set(segments.map(({ version }) => version))].filter(
    (version) => version === (only ?? version),
  );
  const found: VersionDays[] = [];
  for (const version of versions.sort((a, b) => a - b)) {
    const model = await modelCacheOf(store)
      .get({ name, selector: version })
      .catch((error: unknown) => {
        if (error instanceof UserError && GONE.includes(error.code)) return null;
        throw error;
      });
    const own = segments.filter(
      (segment) => segment.version === version && segment.runId === model?.lineage.runId,
    );
    const days = [...new Set(own.map(({ day }) => day))];
    const countsOn = (day: string): LiveCounts => mergeCounts(own.filter((segment) => segment.day === day));
    if (model && own.length > 0)
      found.push({ model, days: new Map(days.map((day) => [day, countsOn(day)])) });
  }
  return found;
}
