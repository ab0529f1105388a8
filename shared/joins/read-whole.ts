import type { Warning } from '../errors.js';
import { checkRejected, describeRejected, readPartition } from '../ingest/index.js';
import type { PartitionRows, ReadContext } from '../ingest/types.js';
import type { ColumnSpec, Frame } from '../table/frame.js';
import { namesOf } from './sides.js';
import type { NamedFiles } from './types.js';

export type Rejections = Pick<PartitionRows, 'counts' | 'rejected'>;

const MAX_EXAMPLES = 20;

export const rejectionsOf = ({ counts, rejected }: Rejections): Rejections => ({
  counts,
  rejected: rejected.slice(0, MAX_EXAMPLES),
});

/** Throws if the parts of a table rejected more rows than it allows, and warns of any. */
export function checkRejections({ name, table }: NamedFiles, parts: Rejections[]): Warning[] {
  const total = { read: 0, rejected: 0 };
  for (const { counts } of parts) {
    total.read += counts.read;
    total.rejected += counts.rejected;
  }
  if (total.rejected === 0) return [];
  const examples = parts.flatMap(({ rejected }) => rejected).slice(0, MAX_EXAMPLES);
  checkRejected(total, examples, table.read);
  return [{ code: 'table-rows-rejected', message: `In ${name}, ${describeRejected(total, examples)}.` }];
}

/** Some columns of each partition in turn. `warnings` is told of rejected rows at the end. */
export async function* readWhole(
  files: NamedFiles,
  columns: ColumnSpec[],
  context: ReadContext,
  warnings: Warning[] = [],
): AsyncGenerator<Frame, void> {
  const parts: Rejections[] = [];
  for (const partition of files.table.partitions) {
    const part = await readPartition(
      partition,
      files.table,
      { derive: [], columns: namesOf(columns) },
      context,
    );
    parts.push(rejectionsOf(part));
    yield part.frame;
  }
  warnings.push(...checkRejections(files, parts));
}
