import { sourcesOf, type DerivedTable } from '../../features/derivation.js';
import { columnForKey, columnsReadBy, resolveModelColumns } from '../../features/model-columns.js';
import { checkQuery, readOptionsLike, requireColumns, settleTable } from '../../ingest/index.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { RowQuery, Table } from '../../ingest/types.js';
import { derivationsOf } from '../../recipe/derivations.js';
import { recipeFault } from '../../recipe/fault.js';
import type { Recipe } from '../../recipe/schema.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { cached, load, loadOrMake } from '../../runtime/artifacts.js';
import { singleTask, type RunContext } from '../../runtime/tasks.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import { isTime } from '../../table/frame.js';
import { inputPlanOf, scanOf, sourceOf, type PlannedFiles, type Source } from '../artifacts/input.js';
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
function deriveTable(
  run: RunContext,
  { columns: raw, read }: Table,
  query: Omit<RowQuery, 'columns'>,
): Promise<DerivedTable> {
  return loadOrMake(run, cached<DerivedTable>('queries', raw, query, read), async () => {
    const { columns, uses, conditionUses } = await checkQuery(raw, query, read);
    return {
      raw,
      columns,
      conditionReads: conditionUses,
      derivations: query.derive.map((derived, i) => ({ ...derived, reads: uses[i].columns })),
    };
  });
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
function requireSources(table: Table, derived: DerivedTable, names: string[]): void {
  const derivations = derived.derivations.map((one) =>
    HANDLES_MISSING.test(one.sql) ? { ...one, reads: [] } : one,
  );
  const { inputs } = sourcesOf({ ...derived, derivations }, names);
  requireColumns(
    table,
    inputs.map(({ name }) => name),
  );
}

async function settleSource(run: RunContext): Promise<Source> {
  const { recipe } = await readRunRequest(run.store, run.runId);
  const { data, test } = await load(run, inputPlanOf(run));
  const read = recipe.read ?? {};
  const table = await settle(run, data, read, read);
  const testFiles = test.files.length === 0 ? null : await settle(run, test, read, readOptionsLike(table));

  const derive = derivationsOf(recipe);
  const expressions = { derive, where: recipe.where, flag: recipe.split?.testWhere };
  const derived = await deriveTable(run, table, expressions);
  const models = recipe.models.map((_, index) => resolveModelColumns(recipe, index, derived));
  const needed = new Set([...models.flatMap(columnsReadBy), ...windowColumns(recipe, derived)]);
  const columns = derived.columns.map(({ name }) => name).filter((name) => needed.has(name));
  // A column that is a feature only by default may be absent from some training files, and is then missing there.
  const asked = models.flatMap((model) => columnsReadBy({ ...model, terms: [model.named] }));
  const conditions = HANDLES_MISSING.test(recipe.where ?? '') ? [] : derived.conditionReads;
  requireSources(table, derived, [...asked, ...conditions]);
  if (testFiles)
    requireSources(
      testFiles,
      derived,
      models.flatMap((model) => columnsReadBy({ ...model, foldColumn: undefined })),
    );
  // Any other column of the training files counts as missing in test files that lack it.
  const testTable = testFiles && { ...testFiles, columns: table.columns };
  return {
    recipe,
    table,
    testTable,
    derived,
    models,
    files: [...data.files, ...test.files],
    query: { ...expressions, columns },
    warnings: [...table.warnings, ...(testTable?.warnings ?? []).filter(({ code }) => code !== 'no-header')],
  };
}

/** Settles each column's type over all partitions, and checks the recipe against them. */
export const settleSchema = singleTask('plan', 'Settle the schema', async (run) => {
  const source = await loadOrMake(run, sourceOf(run), () => settleSource(run));
  return { splitsByTime: ruleWithoutTimes(source) === null };
});
