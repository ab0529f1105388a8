import { sourcesOf, type DerivedTable } from '../../features/derivation.js';
import { columnForKey, columnsReadBy, resolveModelColumns } from '../../features/model-columns.js';
import { readOptionsLike, requireColumns, settleTable } from '../../ingest/index.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { RowQuery, Table } from '../../ingest/types.js';
import { describeDerived } from '../../joins/derived-table.js';
import type { JoinPlan } from '../../joins/types.js';
import { derivationsOf } from '../../recipe/derivations.js';
import { recipeFault } from '../../recipe/fault.js';
import type { Recipe } from '../../recipe/schema.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { cached, load, loadOrMake } from '../../runtime/artifacts.js';
import { singleTask, type RunContext } from '../../runtime/tasks.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import { findColumn, isTime } from '../../table/frame.js';
import {
  inputPlanOf,
  scanOf,
  sourceOf,
  type InputPlan,
  type PlannedFiles,
  type Source,
} from '../artifacts/input.js';
import { ruleWithoutTimes } from './roles.js';

async function settle(
  run: RunContext,
  { partitions }: PlannedFiles,
  scannedWith: ReadOptions,
  read: ReadOptions,
): Promise<Table> {
  const scans = await mapInParallel(
    partitions,
    async (partition) => partition.scan ?? load(run, scanOf(partition, scannedWith)),
  );
  return settleTable(partitions, scans, read);
}

/** Cached, since it is the only reason for a repeated run to load DuckDB. */
function deriveTable(run: RunContext, table: Table, query: Omit<RowQuery, 'columns'>): Promise<DerivedTable> {
  const artifact = cached<DerivedTable>('queries', table.columns, query, table.read);
  return loadOrMake(run, artifact, () => describeDerived(table, query));
}

async function joinPlanOf(
  run: RunContext,
  recipe: Recipe,
  own: Table[],
  tables: Required<InputPlan>['tables'],
): Promise<JoinPlan | undefined> {
  if (recipe.tables === undefined) return undefined;
  const files = [];
  for (const table of tables)
    files.push({ name: table.name, table: await settle(run, table, table.read, table.read) });
  return (await import('../../joins/plan.js')).planJoins(recipe, own, files);
}

function windowColumns({ window }: Recipe, { columns }: DerivedTable): string[] {
  if (!window) return [];
  const column = columnForKey(columns, window.column, ['window', 'column']);
  if (isTime(column)) return [column.name];
  throw recipeFault(
    ['window', 'column'],
    `"${column.name}" does not hold dates. Set read.dateFormat, or derive a date from it.`,
  );
}

/** An expression that deals with missing values may read a column that only some files have. */
const HANDLES_MISSING = /\b(coalesce|ifnull|is\s+(not\s+)?null)\b/i;

/** Stops before training if a file lacks a raw column that one of these is made from. */
function requireSources(
  table: Table,
  derived: DerivedTable,
  names: string[],
  joined: { name: string }[],
): void {
  const derivations = derived.derivations.map((one) =>
    HANDLES_MISSING.test(one.sql) ? { ...one, reads: [] } : one,
  );
  const { inputs } = sourcesOf({ ...derived, derivations }, names);
  requireColumns(
    table,
    inputs.flatMap(({ name }) => (findColumn(joined, name) ? [] : name)),
  );
}

async function settleSource(run: RunContext): Promise<Source> {
  const { recipe } = await readRunRequest(run.store, run.runId);
  const { data, test, tables = [] } = await load(run, inputPlanOf(run));
  const read = recipe.read ?? {};
  const dataFiles = await settle(run, data, read, read);
  const testFiles =
    test.files.length === 0 ? null : await settle(run, test, read, readOptionsLike(dataFiles));
  // Any other column of the training files counts as missing in test files that lack it.
  const own = testFiles ? [dataFiles, { ...testFiles, columns: dataFiles.columns }] : [dataFiles];
  const joins = await joinPlanOf(run, recipe, own, tables);
  const [table, testTable = null] = joins?.joined ?? own;
  const joined = table.columns.slice(dataFiles.columns.length);

  const derive = derivationsOf(recipe);
  const expressions = { derive, where: recipe.where, flag: recipe.split?.testWhere };
  const derived = await deriveTable(run, table, expressions);
  const models = recipe.models.map((_, index) => resolveModelColumns(recipe, index, derived));
  const needed = new Set([...models.flatMap(columnsReadBy), ...windowColumns(recipe, derived)]);
  const columns = derived.columns.map(({ name }) => name).filter((name) => needed.has(name));
  // A column that is a feature only by default may be absent from some training files, and is then missing there.
  const asked = models.flatMap((model) => columnsReadBy({ ...model, terms: [model.named] }));
  const conditions = HANDLES_MISSING.test(recipe.where ?? '') ? [] : derived.conditionReads;
  requireSources(table, derived, [...asked, ...conditions], joined);
  if (testFiles)
    requireSources(
      testFiles,
      derived,
      models.flatMap((model) => columnsReadBy({ ...model, foldColumn: undefined })),
      joined,
    );
  return {
    recipe,
    table,
    testTable,
    joins,
    derived,
    models,
    files: [data, test, ...tables].flatMap(({ files }) => files),
    query: { ...expressions, columns },
    warnings: [
      ...table.warnings,
      ...(testTable?.warnings ?? []).filter(({ code }) => code !== 'no-header'),
      ...(joins?.warnings ?? []),
    ],
  };
}

/** Settles each column's type over all partitions, and checks the recipe against them. */
export const settleSchema = singleTask('plan', 'Settle the schema', async (run) => {
  const source = await loadOrMake(run, sourceOf(run), () => settleSource(run));
  return {
    joins: Boolean(source.joins?.joins.length),
    splitsByTime: ruleWithoutTimes(source) === null,
    finalFit: source.recipe.finalFit === 'all',
  };
});
