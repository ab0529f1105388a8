import type { Warning } from '../errors.js';
import { profileFrame } from '../explore/profile-frame.js';
import type { ColumnProfile } from '../explore/types.js';
import { openTable, readPartition } from '../ingest/index.js';
import { appReadContext } from '../runs/inputs.js';
import { uploadFolder } from '../runs/uploads.js';
import type { StepContext } from './context.js';

export interface UploadsProfile {
  rows: number;
  rejected: number;
  columns: ColumnProfile[];
  warnings: Warning[];
}

/** Describes the files in a recipe's upload folder. */
export async function profileUploads(
  { recipe }: { recipe: string },
  app: StepContext,
): Promise<UploadsProfile> {
  const context = appReadContext(app);
  const table = await openTable([uploadFolder(recipe)], {}, context);
  const query = { derive: [], columns: table.columns.map(({ name }) => name) };
  const { frame, counts } = await readPartition(table.partitions[0], table, query, context);
  return {
    rows: frame.rows,
    rejected: counts.rejected,
    columns: profileFrame(frame),
    warnings: table.warnings,
  };
}
