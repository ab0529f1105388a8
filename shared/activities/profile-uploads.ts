import { UserError, type Warning } from '../errors.js';
import { profileTable } from '../explore/profile-table.js';
import type { ColumnProfile } from '../explore/types.js';
import { openTable } from '../ingest/index.js';
import type { ReadOptions } from '../ingest/read-options.js';
import { appReadContext } from '../runs/inputs.js';
import { findRecipeBlob, loadRecipe } from '../runs/stored-recipes.js';
import { listUploads, uploadFolder } from '../runs/uploads.js';
import type { ActivityContext } from '../runtime/context.js';
import { MEBIBYTE } from '../units.js';

export interface UploadsProfile {
  rows: number;
  rejected: number;
  columns: ColumnProfile[];
  warnings: Warning[];
}

/** A request is waiting, and one thread does the work. */
const MAX_MEBIBYTES = 256;

/** Describes the raw columns in a recipe's upload folder, read as `read` says, or else as the recipe does if it is stored. */
export async function profileUploads(
  { recipe, read: given }: { recipe: string; read?: ReadOptions },
  app: ActivityContext,
): Promise<UploadsProfile> {
  const { store } = app;
  const [uploads, blob] = await Promise.all([listUploads(store, recipe), findRecipeBlob(store, recipe)]);
  if (uploads.reduce((bytes, { size }) => bytes + size, 0) > MAX_MEBIBYTES * MEBIBYTE) {
    throw new UserError(
      'too-large-to-profile',
      `${uploadFolder(recipe)} holds over ${MAX_MEBIBYTES} MiB, the most that a request profiles. Use "fanfold explore", or read a run's report.`,
    );
  }
  const read = given ?? (blob && (await loadRecipe(store, blob)).read) ?? {};
  const context = appReadContext(app);
  const table = await openTable([uploadFolder(recipe)], read, context);
  const { rows, counts, columns } = await profileTable(table, { derive: [] }, context);
  return { rows, rejected: counts.rejected, columns, warnings: table.warnings };
}
