import type { Warning } from '../errors.js';
import { requireColumns } from '../ingest/index.js';
import type { PlacedPartition, Table } from '../ingest/types.js';
import { derivationsOf } from '../recipe/derivations.js';
import { tableQueriesOf } from '../recipe/join-keys.js';
import type { Recipe } from '../recipe/schema.js';
import { contentKey } from '../storage/content-key.js';
import { findColumn, type ColumnSpec } from '../table/frame.js';
import { bindQueries } from './bind-queries.js';
import { pathOf } from './cache.js';
import { describeDerived } from './derived-table.js';
import { guardOf, labelColumns, labelNames } from './labels.js';
import { resolveJoin } from './resolve.js';
import { namesOf, ourColumns, pairsIn } from './sides.js';
import { filesAsTable, keyOfSources } from './sources.js';
import type { JoinPlan, NamedFiles, NamedTable, PlannedJoin } from './types.js';

/** A partition's joined columns are named by its keys alone, so a new file of `data` leaves the old ones joined. */
function withJoins(partition: PlacedPartition, { read }: Table, joins: PlannedJoin[]): PlacedPartition {
  const joined: NonNullable<PlacedPartition['joined']> = [];
  for (const join of joins) {
    const keys = namesOf(ourColumns(join));
    const earlier = joined.filter(({ names }) => names.some((name) => keys.includes(name)));
    joined.push({ path: pathOf('joined', join.key, partition, read, earlier), names: namesOf(join.columns) });
  }
  return joined.length === 0 ? partition : { ...partition, joined };
}

function warningsOf(tables: NamedTable[], joins: PlannedJoin[]): Warning[] {
  const used = joins.flatMap(({ source }): { name: string }[] =>
    'sources' in source ? [...source.sources.inputs, ...source.sources.queries] : [source],
  );
  return tables.flatMap(({ name, ...table }) => {
    if (!findColumn(used, name))
      return {
        code: 'unused-table',
        message: `The table ${name} is not joined. List it under join to add its columns.`,
      };
    const noticed = 'files' in table ? table.files.warnings : [];
    return noticed.map(({ code, message }) => ({ code, message: `In ${name}: ${message}` }));
  });
}

/**
 * Checks a recipe's joins against the tables' columns, and names all that they will make. Reads no row.
 *
 * @param own The recipe's data, and then any test files, under the same columns.
 * @param files Those of its `tables` that are files.
 */
export async function planJoins(recipe: Recipe, own: Table[], files: NamedFiles[]): Promise<JoinPlan> {
  const [data] = own;
  const queries = tableQueriesOf(recipe);
  const tables = files.map(filesAsTable);
  if (queries.length > 0)
    tables.push(
      ...(await bindQueries(queries, [{ name: 'data', table: data }, ...files], data.read.timeZone)),
    );

  const derive = derivationsOf(recipe);
  const columns: ColumnSpec[] = [...data.columns];
  const resolved = (recipe.join ?? []).map((spec, index) => {
    const source = findColumn(tables, spec.table) as NamedTable;
    const join = resolveJoin(spec, index, columns, source, namesOf(derive));
    const rawKeys = namesOf(ourColumns(join)).filter((name) => findColumn(data.columns, name));
    for (const table of own) requireColumns(table, rawKeys);
    if ('files' in source) requireColumns(source.files, namesOf(pairsIn(join).map(({ theirs }) => theirs)));
    columns.push(...join.columns.map(({ name, type }) => ({ name, type })));
    return { join, source, carry: spec.carry ?? true };
  });

  const all = resolved.map(({ join }) => join);
  const names =
    all.length === 0
      ? []
      : labelNames(recipe, await describeDerived({ columns, read: data.read }, { derive }), all);
  const labels = labelColumns(names, all, own, tables);
  const joins = resolved.map(({ join, source, carry }, index): PlannedJoin => {
    const guard = guardOf(join, source, { recipe, data, names, labels });
    const checked = guard && [keyOfSources(guard.sources), guard.labels, guard.suspects];
    return { ...join, key: contentKey(join, source.key, carry, checked), index, source, carry, guard };
  });
  const joined = own.map((table) => ({
    ...table,
    columns,
    partitions: table.partitions.map((partition) => withJoins(partition, table, joins)),
  }));
  return { tables, joins, joined, warnings: warningsOf(tables, joins) };
}
