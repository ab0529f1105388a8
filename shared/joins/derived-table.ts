import type { DerivedTable } from '../features/derivation.js';
import { checkQuery } from '../ingest/index.js';
import type { RowQuery, Table } from '../ingest/types.js';

/** Checks a recipe's expressions against a table, joined or not, and finds which columns each reads. */
export async function describeDerived(
  { columns: raw, read }: Pick<Table, 'columns' | 'read'>,
  query: Omit<RowQuery, 'columns'>,
): Promise<DerivedTable> {
  const { columns, uses, conditionUses } = await checkQuery(raw, query, read);
  return {
    raw,
    columns,
    conditionReads: conditionUses,
    derivations: query.derive.map((derived, i) => ({ ...derived, reads: uses[i].columns })),
  };
}
