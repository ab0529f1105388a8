import { once } from 'node:events';
import path from 'node:path';
import { Readable } from 'node:stream';
import type { Command } from 'commander';
import { UserError, type Warning } from '../../../shared/errors.js';
import { findColumn, type Frame } from '../../../shared/table/frame.js';
import { examples, jsonOption, printJson, storeOption } from '../options.js';
import { writeOutputFile } from '../output-file.js';
import { addReadFlags } from '../read-flags.js';
import { tableOption, type TableFlags } from '../table-option.js';

interface QueryFlags {
  store: string;
  table?: TableFlags;
  out?: string;
  json?: boolean;
}

const NO_LIMITS = { rows: Infinity, seconds: Infinity, scratchMegabytes: Infinity };

async function printCsv(result: Frame): Promise<void> {
  const { csvChunks, csvLine } = await import('../../../shared/ingest/csv-output.js');
  process.stdout.write(csvLine(result.columns.map(({ name }) => name)));
  for (const chunk of csvChunks(result))
    if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
}

async function writeResult(out: string, result: Frame): Promise<void> {
  const { encodeOutput, formatOfFile } = await import('../../../shared/scoring/output.js');
  const twin = result.columns.find((column, i, all) => findColumn(all.slice(0, i), column.name));
  if (twin)
    throw new UserError('bad-sql', `The query gives two columns called "${twin.name}". Rename one with AS.`);
  await writeOutputFile(out, encodeOutput(formatOfFile(out), result.columns, Readable.from([result])));
}

async function query(sql: string, inputs: string[], flags: QueryFlags): Promise<void> {
  if (!/\s/.test(sql) && /^\s*(select|from|with)\s/i.test(inputs.at(-1) ?? '')) {
    throw new UserError('usage', 'The query comes first: fanfold query "SELECT ... FROM data" DATA.');
  }
  const out = flags.out === '-' ? undefined : flags.out;
  if (out !== undefined && !/\.(csv|parquet|pq)$/i.test(out))
    throw new UserError(
      'bad-output',
      'A result is written as CSV or Parquet. End --out in .csv or .parquet.',
    );
  const { checkOutputsAreNoInputs, openData, printWarnings, warningsOf } = await import('../open-data.js');
  const { addTables, forQuery } = await import('../open-joined.js');
  const { runQuery } = await import('../../../shared/explore/query-table.js');
  const { table, cleaning, context, tables } = await addTables(
    await openData(inputs, flags),
    flags.table ?? {},
  );
  await checkOutputsAreNoInputs(table, inputs, [out], tables);

  const ofOthers: Warning[] = [];
  const others = tables.map((other) => forQuery(other, context, ofOthers));
  const { result, ...accounting } = await runQuery(table, cleaning, sql, context, NO_LIMITS, others);
  const warnings = [...warningsOf(table, accounting), ...ofOthers];
  printWarnings(warnings);
  const columns = result.columns.map(({ name, type }) => ({ name, type }));
  if (out !== undefined) {
    await writeResult(out, result);
    console.error(`Wrote ${result.rows} row(s) to ${out}`);
    if (flags.json) printJson({ columns, rowCount: result.rows, output: path.resolve(out), warnings });
  } else if (flags.json) {
    const { recordsOf } = await import('../../../shared/ingest/records.js');
    printJson({ columns, rows: recordsOf(result), warnings });
  } else {
    await printCsv(result);
  }
}

export function register(program: Command): void {
  addReadFlags(
    program
      .command('query')
      .description('run one read-only SELECT on a table, and print CSV')
      .argument('<sql>', 'a SELECT in DuckDB SQL; the table is called data')
      .argument(
        '<data...>',
        'files, folders, globs or blob URLs; or a recipe, for its joined and cleaned table',
      )
      .addOption(tableOption('another table that the query can read; may be repeated'))
      .option('--out <file>', 'write a .csv or .parquet file instead of printing')
      .addOption(storeOption())
      .addOption(jsonOption()),
  )
    .addHelpText(
      'after',
      examples(
        'fanfold query "SELECT payment_type, avg(tip_amount) FROM data GROUP BY 1" trips/',
        'fanfold query "SELECT count(*) FROM data" taxi-tips.yaml',
        'fanfold query "FROM data JOIN fares USING (id)" trips.csv --table fares=fares.csv --out all.parquet',
      ),
    )
    .action(query);
}
