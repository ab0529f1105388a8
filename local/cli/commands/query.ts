import { once } from 'node:events';
import type { Command } from 'commander';
import { UserError } from '../../../shared/errors.js';
import type { Frame } from '../../../shared/table/frame.js';
import { examples, jsonOption, printJson, storeOption } from '../options.js';
import { addReadFlags } from '../read-flags.js';

const NO_LIMITS = { rows: Infinity, seconds: Infinity, scratchMegabytes: Infinity };

async function printCsv(result: Frame): Promise<void> {
  const { csvChunks, csvLine } = await import('../../../shared/ingest/csv-output.js');
  process.stdout.write(csvLine(result.columns.map(({ name }) => name)));
  for (const chunk of csvChunks(result))
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

async function query(sql: string, inputs: string[], flags: { store: string; json?: boolean }): Promise<void> {
  if (!/\s/.test(sql) && /^\s*(select|from|with)\s/i.test(inputs.at(-1) ?? '')) {
    throw new UserError('usage', 'The query comes first: fanfold query "SELECT ... FROM data" DATA.');
  }
  const { openData, printWarnings, warningsOf } = await import('../open-data.js');
  const { runQuery } = await import('../../../shared/explore/query-table.js');
  const { table, cleaning, context } = await openData(inputs, flags);
  const { result, ...accounting } = await runQuery(table, cleaning, sql, context, NO_LIMITS);
  const warnings = warningsOf(table, accounting);
  printWarnings(warnings);
  if (!flags.json) return printCsv(result);

  const { recordsOf } = await import('../../../shared/ingest/records.js');
  printJson({
    columns: result.columns.map(({ name, type }) => ({ name, type })),
    rows: recordsOf(result),
    warnings,
  });
}

export function register(program: Command): void {
  addReadFlags(
    program
      .command('query')
      .description('run one read-only SELECT on a table, and print CSV')
      .argument('<sql>', 'a SELECT in DuckDB SQL; the table is called data')
      .argument('<data...>', 'files, folders, globs or blob URLs; or a recipe, for its cleaned table')
      .addOption(storeOption())
      .addOption(jsonOption()),
  )
    .addHelpText(
      'after',
      examples(
        'fanfold query "SELECT payment_type, avg(tip_amount) FROM data GROUP BY 1" trips/',
        'fanfold query "SELECT count(*) FROM data" taxi-tips.yaml',
      ),
    )
    .action(query);
}
