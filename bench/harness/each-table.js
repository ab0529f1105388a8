import { compare, comparisonRows, grouped } from './compare.js';
import { Missing } from './missing.js';
import { prepareTable } from './tables.js';

/** Compares the contenders that `contendersFor(table)` gives on each table, and returns the rows for all. */
export async function compareOnTables(names, contendersFor, { times, ...options }) {
  const rows = [];
  for (const name of names) {
    try {
      const table = await prepareTable(name, options);
      const results = await compare(contendersFor(table), options);
      rows.push(...grouped('table', table.title, comparisonRows(results, { metric: table.metric, times })));
    } catch (error) {
      if (!(error instanceof Missing)) throw error;
      rows.push({ table: name, program: `missing: ${error.message}` });
    }
  }
  return rows;
}
