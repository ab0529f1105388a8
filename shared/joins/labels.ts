// Finds the columns that hold the labels, and the joins whose tables may have been computed from them.
import { UserError } from '../errors.js';
import { sourcesOf, type DerivedTable } from '../features/derivation.js';
import { resolveModelColumns } from '../features/model-columns.js';
import type { Table } from '../ingest/types.js';
import type { Recipe } from '../recipe/schema.js';
import { splitValidation } from '../recipe/validation.js';
import { findColumn, type ColumnSpec } from '../table/frame.js';
import { namesOf, ourColumns, theirColumns } from './sides.js';
import { mergeSources, sourcesOfTable } from './sources.js';
import type { Guard, Join, LabelColumn, NamedTable } from './types.js';

/**
 * The raw and joined columns that the targets are computed from, less those that are known when predicting: the ones
 * that listed features read, and the joins' keys.
 */
export function labelNames(recipe: Recipe, derived: DerivedTable, joins: Join[]): string[] {
  const without = (columns: ColumnSpec[], known: ColumnSpec[]): ColumnSpec[] =>
    columns.filter(({ name }) => !findColumn(known, name));
  const labels = recipe.models.flatMap((_, index) => {
    const { target, named } = resolveModelColumns(recipe, index, derived);
    const sources = sourcesOf(derived, [target]).inputs;
    const unlisted = without(sources, sourcesOf(derived, named).inputs);
    const hidden = unlisted.length > 0 ? unlisted : sources;
    const unknown = without(hidden, joins.flatMap(ourColumns));
    if (unknown.length > 0 || hidden.length === 0) return unknown;
    const keyed = joins.findIndex((join) => findColumn(ourColumns(join), hidden[0].name));
    throw new UserError(
      'target-leak',
      `join[${keyed}]: its key "${hidden[0].name}" gives away the target "${target}". Join by columns that are known when predicting.`,
    );
  });
  return [...new Set(namesOf(labels))];
}

const locationsOf = (tables: Table[]): Set<string> =>
  new Set(tables.flatMap(({ partitions }) => partitions.map(({ file }) => file.location)));

/**
 * Where the labels lie: in `data` or in a joined table, and in any table that names one of the same files again.
 * @param own The recipe's data, and then any test files.
 */
export function labelColumns(
  names: string[],
  joins: Join[],
  own: Table[],
  tables: NamedTable[],
): LabelColumn[] {
  return names.flatMap((name) => {
    const join = joins.find(({ columns }) => findColumn(columns, name));
    const isByOwnKeys = !join?.asOf && join?.on.every(({ ours }) => findColumn(own[0].columns, ours.name));
    const label: LabelColumn = join
      ? {
          table: join.table,
          column: findColumn(join.columns, name)?.from ?? name,
          owner: isByOwnKeys ? join.on : null,
        }
      : { table: 'data', column: name, owner: [] };

    const home = tables.find((table) => table.name === label.table);
    const files = locationsOf(!home ? own : 'files' in home ? [home.files] : []);
    const twins = tables.filter(
      (table) =>
        table !== home &&
        'files' in table &&
        findColumn(table.columns, label.column) &&
        table.files.partitions.some(({ file }) => files.has(file.location)),
    );
    return [label, ...twins.map((twin) => ({ ...label, table: twin.name }))];
  });
}

function mixesTimes(recipe: Recipe): boolean {
  const { testWhere, testData, test } = recipe.split ?? {};
  return (
    splitValidation(recipe)?.by !== 'time' && testWhere === undefined && testData === undefined && test !== 0
  );
}

/** Undefined for a join that reads no label. */
export function guardOf(
  join: Join,
  source: NamedTable,
  { recipe, data, names, labels }: { recipe: Recipe; data: Table; names: string[]; labels: LabelColumn[] },
): Guard | undefined {
  const suspects = join.columns.filter(({ name }) => !names.includes(name));
  if (suspects.length === 0) return undefined;
  const shown = theirColumns({ ...join, columns: suspects });
  const own = sourcesOfTable(source, shown);
  const read = labels.filter(({ table, column }) => {
    if (table === source.name) return findColumn(shown, column);
    return findColumn(findColumn(own.inputs, table)?.columns ?? [], column) ?? findColumn(own.queries, table);
  });
  if (read.length === 0) return undefined;

  // Whose label a cell is, and from what time, is told by these columns.
  const time = join.asOf ? [join.asOf.ours] : [];
  const owners = read.flatMap(({ owner }) => owner ?? []);
  const ours = [...time, ...owners.map((pair) => pair.ours)].filter(({ name }) =>
    findColumn(data.columns, name),
  );
  const marks = own.inputs
    .filter(({ name }) => read.some(({ table }) => table === name))
    .map((input) => ({ ...input, columns: [...time, ...owners.map((pair) => pair.theirs)] }));
  const inputs = join.asOf && ours.length > 0 ? [...marks, { name: 'data', table: data, columns: ours }] : [];
  const sources = mergeSources([own, { inputs, queries: [], timeZone: data.read.timeZone }]);
  return { sources, labels: read, suspects, mixesTimes: mixesTimes(recipe) };
}
