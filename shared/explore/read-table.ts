import type { ColumnSpec, Frame } from '../table/frame.js';
import { checkQuery, readPartition } from '../ingest/index.js';
import type { PartitionRows, ReadContext, RejectedRow, RowQuery, Table } from '../ingest/types.js';

/** A recipe's cleaning steps. Without any, the table is the raw files. */
export type Cleaning = Pick<RowQuery, 'derive' | 'where'>;

/** read = rejected + filtered + the rows that were kept */
export interface Accounting {
  counts: PartitionRows['counts'];
  /** The first of the rejected rows. */
  rejected: RejectedRow[];
}

const MAX_REJECTED_KEPT = 10_000;

export async function cleanedColumns(table: Table, cleaning: Cleaning): Promise<ColumnSpec[]> {
  return (await checkQuery(table.columns, cleaning, table.read)).columns;
}

/** Passes each partition, with every column or the `wanted` ones, to `take`, one partition at a time. */
export async function readCleaned(
  table: Table,
  cleaning: Cleaning,
  context: ReadContext,
  take: (frame: Frame) => void | Promise<void>,
  wanted?: ColumnSpec[],
): Promise<Accounting> {
  const columns = wanted ?? (await cleanedColumns(table, cleaning));
  const query = { ...cleaning, columns: columns.map(({ name }) => name) };
  const total: Accounting = { counts: { read: 0, rejected: 0, filtered: 0 }, rejected: [] };
  for (const partition of table.partitions) {
    const { frame, counts, rejected } = await readPartition(partition, table, query, context);
    for (const key of ['read', 'rejected', 'filtered'] as const) total.counts[key] += counts[key];
    total.rejected.push(...rejected.slice(0, MAX_REJECTED_KEPT - total.rejected.length));
    await take(frame);
  }
  return total;
}
