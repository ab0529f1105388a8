import path from 'node:path';
import type { Command } from 'commander';
import { UserError, type Warning } from '../../../shared/errors.js';
import type { TableProfile } from '../../../shared/explore/profile-table.js';
import { examples, jsonOption, printJson, storeOption } from '../options.js';
import { formatProfile } from '../profile-text.js';
import { addReadFlags } from '../read-flags.js';
import { writeOutputFile } from '../output-file.js';

interface ExploreFlags {
  store: string;
  json?: boolean;
  html?: string;
  target?: string;
  rejected?: string;
}

const CHART_ROWS = 10_000;

async function renderHtml(
  input: string,
  { rows, columns, sample: whole }: TableProfile,
  warnings: Warning[],
  target?: string,
): Promise<string> {
  const { rowsWhere, takeRows } = await import('../../../shared/table/select-rows.js');
  const { renderDataReport } = await import('../../../shared/report/data-report.js');
  const stride = Math.ceil(whole.rows / CHART_ROWS);
  const sample = takeRows(
    whole,
    rowsWhere(whole.rows, (row) => row % stride === 0),
  );
  return renderDataReport({
    title: path.basename(input.replace(/\?.*/s, '')),
    data: { rows, columns, sample },
    warnings,
    target,
  });
}

async function explore(inputs: string[], flags: ExploreFlags): Promise<void> {
  if (flags.target && !flags.html)
    throw new UserError('usage', '--target adds charts. Give --html FILE too.');
  const { checkOutputsAreNoInputs, openData, printWarnings, warningsOf } = await import('../open-data.js');
  const { profileTable } = await import('../../../shared/explore/profile-table.js');
  const { lookalikeWarnings } = await import('../../../shared/explore/lookalikes.js');
  const { rejectedRowsCsv } = await import('../../../shared/ingest/rejected.js');
  const { table, cleaning, context, tables, joins } = await openData(inputs, flags);
  await checkOutputsAreNoInputs(table, inputs, [flags.rejected, flags.html], tables);
  const profile = await profileTable(table, cleaning, context);
  const warnings = [...warningsOf(table, profile), ...lookalikeWarnings(profile.sample)];

  if (flags.rejected) await writeOutputFile(flags.rejected, rejectedRowsCsv(profile.rejected));
  if (flags.html)
    await writeOutputFile(flags.html, await renderHtml(inputs[0], profile, warnings, flags.target));
  if (flags.json)
    printJson({ rows: profile.rows, ...profile.counts, joins, columns: profile.columns, warnings });
  else console.log(formatProfile(profile, joins));
  printWarnings(warnings);
  if (flags.html) console.error(`Wrote ${flags.html}`);
}

export function register(program: Command): void {
  addReadFlags(
    program
      .command('explore')
      .description('profile every column of a table')
      .argument(
        '<data...>',
        'files, folders, globs or blob URLs; or a recipe, for its joined and cleaned table',
      )
      .option('--html <file>', 'also write a page with a chart of each column')
      .option('--target <column>', 'on that page, also chart this column against the others')
      .option('--rejected <file>', 'write the rejected rows, with source, line and reason, as CSV')
      .addOption(storeOption())
      .addOption(jsonOption()),
  )
    .addHelpText(
      'after',
      examples(
        'fanfold explore trips.csv',
        'fanfold explore "sales/*.xlsx" --types zip=text --html sales.html',
      ),
    )
    .action(explore);
}
