import { isDataInFolder } from '../ingest/sources/list-files.js';
import { isDeltaLogFile } from '../ingest/sources/table-folders.js';
import { nameSchema, type Recipe } from '../recipe/schema.js';
import type { BlobInfo, BlobStore } from '../storage/store.js';
import { MEBIBYTE } from '../units.js';

/** For one request, which is held in memory. Blob storage itself has no such limit. */
export const MAX_UPLOAD_BYTES = 64 * MEBIBYTE;

export const uploadFolder = (recipe: string): string => `uploads/${recipe}/`;

/** The recipe whose data a blob in `uploads` is. Null for a marker file, and for a blob in no recipe's folder. */
export function recipeFedBy(path: string): string | null {
  const [, recipe, ...rest] = path.split('/');
  // A commit may change a Delta table without adding a data file, and it comes after any that it adds.
  const isData = rest.length > 0 && (isDataInFolder(rest.join('/')) || isDeltaLogFile(path));
  return isData && nameSchema.safeParse(recipe).success ? recipe : null;
}

/** Without marker files. */
export async function listUploads(store: BlobStore, recipe: string): Promise<BlobInfo[]> {
  return (await store.list(uploadFolder(recipe))).filter(({ path }) => recipeFedBy(path) !== null);
}

export function readsOnlyUploads({ name, data }: Recipe): boolean {
  return data.every((location) => `${location}/`.startsWith(uploadFolder(name)));
}
