// A recipe's joins and named tables, on this thread.
import { UserError, type Warning } from '../../shared/errors.js';
import type { OtherTable } from '../../shared/explore/query-table.js';
import type { Cleaning } from '../../shared/explore/read-table.js';
import { openTable, splitSecrets } from '../../shared/ingest/index.js';
import type { ReadContext } from '../../shared/ingest/types.js';
import { readNamed } from '../../shared/joins/named-table.js';
import { planJoins } from '../../shared/joins/plan.js';
import { runJoins } from '../../shared/joins/schedule.js';
import { filesAsTable } from '../../shared/joins/sources.js';
import type { JoinContext, NamedTable } from '../../shared/joins/types.js';
import { tableFilesOf, tableNameFault, tableQueriesOf } from '../../shared/recipe/join-keys.js';
import type { Recipe } from '../../shared/recipe/schema.js';
import { splitRecipeSecrets } from '../../shared/runs/recipe-secrets.js';
import { readSettings } from '../../shared/settings.js';
import type { OpenData } from './open-data.js';
import type { TableFlags } from './table-option.js';

const forJoins = (context: ReadContext): JoinContext => ({
  ...context,
  memoryBytes: readSettings().workerMemoryBytes,
  seconds: Infinity,
});

const withTokens = (context: ReadContext, sasTokens: Record<string, string>): ReadContext => ({
  ...context,
  access: { ...context.access, sasTokens: { ...context.access.sasTokens, ...sasTokens } },
});

export async function openJoined(
  withSecrets: Recipe,
  cleaning: Cleaning,
  given: ReadContext,
): Promise<OpenData> {
  const { recipe, sasTokens } = splitRecipeSecrets(withSecrets);
  const context = withTokens(given, sasTokens);
  // A query over the data sees all of it, also the folders that `where` rules out.
  const data = await openTable(
    recipe.data,
    recipe.read ?? {},
    context,
    tableQueriesOf(recipe).length > 0 ? {} : cleaning,
  );
  const files = [];
  for (const { name, data, read } of tableFilesOf(recipe))
    files.push({ name, table: await openTable(data, read, context) });

  const plan = await planJoins(recipe, [data], files);
  const outcomes = await runJoins(plan, forJoins(context));
  // A table that is not joined may be there for a query.
  const noticed = plan.warnings.filter(({ code }) => code !== 'unused-table');
  const warnings = [...data.warnings, ...noticed, ...outcomes.flatMap((outcome) => outcome.warnings)];
  const joins = outcomes.map(({ result }) => result);
  return { table: { ...plan.joined[0], warnings }, cleaning, context, tables: plan.tables, joins };
}

/** Adds the tables that flags name. Their paths start from the working directory, wherever a recipe is. */
export async function addTables(opened: OpenData, flags: TableFlags): Promise<OpenData> {
  const context = withTokens(opened.context, splitSecrets(Object.values(flags).flat()).sasTokens);
  const fromHere = { ...context, access: { ...context.access, localRoot: process.cwd() } };
  const [tables, warnings] = [[...opened.tables], [...opened.table.warnings]];
  for (const [name, locations] of Object.entries(flags)) {
    const fault = tableNameFault(
      name,
      tables.map((table) => table.name),
    );
    if (fault) throw new UserError('usage', `--table ${name}: ${fault}`);
    const table = await openTable(
      splitSecrets(locations).locations,
      { timeZone: opened.table.read.timeZone },
      fromHere,
    );
    tables.push(filesAsTable({ name, table }));
    warnings.push(
      ...table.warnings.map(({ code, message }) => ({ code, message: `In ${name}: ${message}` })),
    );
  }
  return { ...opened, table: { ...opened.table, warnings }, context, tables };
}

/** @param warnings Is told of the rows that the table rejects, once it has been read. */
export function forQuery(table: NamedTable, context: ReadContext, warnings: Warning[]): OtherTable {
  const { name, columns } = table;
  return { name, columns, read: (wanted) => readNamed(table, wanted, forJoins(context), warnings) };
}
