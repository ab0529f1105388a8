/**
 * Reads tables, the same way for training, scoring and exploring.
 *
 *     listFiles -> planPartitions -> scanPartition x n -> settleTable -> readPartition x n
 *
 * Everything between the steps is plain JSON, so each may run on another machine. `openTable` runs the first four here.
 *
 * - A column that some file lacks is all missing there. `requireColumns` throws for the raw columns that a model
 *   cannot do without.
 * - To read test data or data to score under a table's or a model's columns, plan, scan and settle it with
 *   `readOptionsLike({ columns, read })`, and check it with `requireColumns`.
 * - To keep every row in order, give `readPartition` no `where` and set `keepRejected`; `rejectedRowNumbers` then says
 *   which rows to distrust. To carry a column through as it is written, read it with the type `text`.
 * - A row's identity is `fileSalt` and its entry in `rowNumbers`, both from `readPartition`.
 *
 * DuckDB is loaded only for Parquet data and for SQL.
 */
import type { ColumnSpec } from '../table/frame.js';
import { splitSecrets } from './locations.js';
import { planPartitions, scanPartition } from './plan.js';
import type { ReadOptions } from './read-options.js';
import { settleTable } from './settle/settle-table.js';
import { listFiles } from './sources/list-files.js';
import type { PartitionScan, ReadContext, RowQuery, Table } from './types.js';

export { listFiles, planPartitions, scanPartition, settleTable, splitSecrets };
export { deriveColumns } from './derive.js';
export { readPartition } from './read-partition.js';
export { frameFromRecords } from './records.js';
export { checkRejected, describeRejected, rejectedRowsCsv } from './rejected.js';
export { readOptionsLike, requireColumns } from './table-columns.js';

/** SAS tokens belong in `context.access`: see `splitSecrets`. With a filter, Hive folders that it rules out are skipped. */
export async function openTable(
  locations: string[],
  read: ReadOptions,
  context: ReadContext,
  filter: Partial<Pick<RowQuery, 'where' | 'derive'>> = {},
): Promise<Table> {
  const files = await listFiles(locations, context, read);
  const partitions = await planPartitions(files, read, context, filter.where, filter.derive);
  const scans: PartitionScan[] = [];
  for (const partition of partitions) scans.push(await scanPartition(partition, read, context));
  return settleTable(partitions, scans, read);
}

export interface CheckedQuery {
  /** Raw and derived. A derived column takes the place of a raw one of the same name. */
  columns: ColumnSpec[];
  /** For each derived column, the raw and derived ones that it reads directly. */
  uses: { name: string; columns: string[] }[];
  /** The raw and derived columns that `where` and `flag` read directly. */
  conditionUses: string[];
}

/** Checks recipe SQL against a table's columns, without reading any rows. */
export async function checkQuery(
  columns: ColumnSpec[],
  query: Pick<RowQuery, 'derive' | 'where' | 'flag'>,
  read: ReadOptions,
): Promise<CheckedQuery> {
  if (query.derive.length === 0 && query.where === undefined && query.flag === undefined) {
    return { columns, uses: [], conditionUses: [] };
  }
  const { bindQuery } = await import('./sql/check-query.js');
  const bound = await bindQuery(columns, query, read);
  const namesOf = (specs: ColumnSpec[] = []): string[] => specs.map(({ name }) => name);
  return {
    columns: bound.columns.map(({ name, type }) => ({ name, type })),
    uses: bound.derived.map(({ name, expression }) => ({ name, columns: namesOf(expression.reads) })),
    conditionUses: [...new Set([...namesOf(bound.where?.reads), ...namesOf(bound.flag?.reads)])],
  };
}
