import { UserError } from '../errors.js';
import { readRunRecord } from '../runs/lifecycle.js';
import { locationsOf } from '../runs/recipe-secrets.js';
import { listRecipeBlobs, loadRecipe, type RecipeBlob } from '../runs/stored-recipes.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { BlobInfo, BlobStore } from '../storage/store.js';

/** The folders in `uploads` that `train --url` and the dashboard make, each named by a hash of its files. */
const COPY_FOLDER = /^uploads\/((?:cli|dashboard)-[0-9a-f]{16})\//;

/** True also for the whole container, and for a pattern whose fixed start fits the folder. */
function mayRead(location: string, folder: string): boolean {
  const sweep = /(?:^|\/)uploads(?:\/?$|\/([^/*?[{]*)[*?[{])/.exec(location);
  return location.includes(folder) || (sweep !== null && folder.startsWith(sweep[1] ?? ''));
}

/** A recipe that is not valid may yet be mended, so any folder that its text names counts. */
async function storedLocations(store: BlobStore, blob: RecipeBlob): Promise<string[]> {
  try {
    return [blob.name, ...locationsOf(await loadRecipe(store, blob))];
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [blob.name, new TextDecoder().decode((await store.read(blob.path))?.bytes)];
  }
}

/** The files of each copy that was last written by the cutoff, and that no stored recipe and none of the runs reads. */
export async function unusedCopies(
  store: BlobStore,
  cutoff: number,
  runIds: string[],
): Promise<BlobInfo[][]> {
  const folders = new Map<string, BlobInfo[]>();
  for (const blob of [...(await store.list('uploads/cli-')), ...(await store.list('uploads/dashboard-'))]) {
    const folder = COPY_FOLDER.exec(blob.path)?.[1];
    if (folder === undefined) continue;
    const files = folders.get(folder) ?? [];
    files.push(blob);
    folders.set(folder, files);
  }
  const stored = await mapInParallel(await listRecipeBlobs(store), (blob) => storedLocations(store, blob));
  const records = await mapInParallel(runIds, (runId) => readRunRecord(store, runId));
  const inUse = [
    ...stored.flat(),
    ...records.flatMap((record) => (record ? locationsOf(record.recipe) : [])),
  ];
  return [...folders]
    .filter(([folder]) => !inUse.some((location) => mayRead(location, folder)))
    .map(([, files]) => files)
    .filter((files) => files.every(({ modified }) => modified <= cutoff));
}
