import type { Command } from 'commander';
import { readNamedModel } from '../model-source.js';
import { commaList, examples, jsonOption, positiveNumber, storeOption, workersOption } from '../options.js';
import type { PredictFlags } from '../predict-files.js';
import { addReadFlags } from '../read-flags.js';
import { keyOption, urlOption, type RemoteOptions } from '../remote-options.js';
import { tableOption } from '../table-option.js';

export function register(program: Command): void {
  const command = program
    .command('predict')
    .description('score a table: one row of CSV for each of its rows, in order')
    .argument('<model>', 'name (its champion), name@3, name@alias, or a model file')
    .argument('<data...>', 'files, folders, globs or blob URLs')
    .option('--out <file>', 'write a .csv or .parquet file instead of printing')
    .option('--keep <columns>', 'input columns to carry through, such as id,date, or "*" for all', commaList)
    .option('--explain', "add each column's contribution to every prediction")
    .option(
      '--drift-threshold <index>',
      "warn past this population stability index (default: the recipe's)",
      positiveNumber,
    )
    .addOption(tableOption('a fresher copy of a table that the model joins; may be repeated'))
    .addOption(storeOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(workersOption())
    .addOption(jsonOption());
  addReadFlags(command, { maxRejected: 0.5 })
    .addHelpText(
      'after',
      examples(
        'fanfold predict tips trips.csv --keep id',
        'fanfold predict tips@3 "2025/*.parquet" --out scored.parquet',
      ),
    )
    .action(async (reference: string, data: string[], flags: PredictFlags & RemoteOptions) => {
      const model = await readNamedModel(reference, flags);
      const { predictFiles } = await import('../predict-files.js');
      await predictFiles(model, reference, data, flags);
    });
}
