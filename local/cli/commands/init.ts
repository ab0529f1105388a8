import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { Option, type Command } from 'commander';
import { UserError } from '../../../shared/errors.js';
import { isUrl, splitSecrets } from '../../../shared/ingest/locations.js';
import { requireColumn } from '../../../shared/ingest/names.js';
import { examples, jsonOption, printJson, storeOption } from '../options.js';
import { addReadFlags, readOptionsFrom } from '../read-flags.js';
import { writeOutputFile } from '../output-file.js';

interface InitFlags {
  target?: string;
  name?: string;
  out?: string;
  force?: boolean;
  azure?: boolean;
  store: string;
  json?: boolean;
}

async function initRecipe(inputs: string[], flags: InitFlags): Promise<void> {
  if (inputs.length === 0 || flags.target === undefined) {
    throw new UserError(
      'usage',
      'Name the data and the column to predict: fanfold init DATA --target COLUMN.',
    );
  }
  const { nameAfter, rebase } = await import('../train-recipe.js');
  const name = flags.name ?? nameAfter(inputs[0]);
  const file = flags.out ?? `${name}.yaml`;
  // A shell that redirects to the same file has just emptied it.
  if (!flags.force && existsSync(file) && statSync(file).size > 0) {
    throw new UserError(
      'file-exists',
      `${file} already exists. Name another file with --out, or replace it with --force.`,
    );
  }

  const { checkOutputsAreNoInputs, openData, printWarnings, warningsOf } = await import('../open-data.js');
  const { profileTable } = await import('../../../shared/explore/profile-table.js');
  const { checkRejected } = await import('../../../shared/ingest/rejected.js');
  const { table, context } = await openData(inputs, flags);
  await checkOutputsAreNoInputs(table, inputs, [file]);
  requireColumn(table.columns, flags.target);
  const profile = await profileTable(table, { derive: [] }, context);
  checkRejected(profile.counts, profile.rejected, table.read);

  const { starterRecipe } = await import('../starter-recipe.js');
  const { parseRecipe } = await import('../../../shared/recipe/parse.js');
  const { locations, sasTokens } = splitSecrets(inputs);
  const data = locations.map((location) =>
    isUrl(location)
      ? location
      : rebase(location, path.resolve(path.dirname(file)))
          .split(path.sep)
          .join('/'),
  );
  const { columns } = profile;
  const recipe = starterRecipe({
    name,
    data,
    read: readOptionsFrom(flags),
    columns,
    target: requireColumn(columns, flags.target),
  });
  parseRecipe(recipe);
  await writeOutputFile(file, recipe);

  const warnings = warningsOf(table, profile);
  if (flags.json) printJson({ file, recipe, warnings });
  else process.stdout.write(recipe);
  printWarnings(warnings);
  const withToken = Object.keys(sasTokens).length > 0 ? ' --data "<the URL with its SAS token>"' : '';
  console.error(`\nWrote ${file}. Train it with: fanfold train ${file}${withToken}`);
}

async function initAzureApp([folder = '.', ...others]: string[], { json }: InitFlags): Promise<void> {
  if (others.length > 0)
    throw new UserError('usage', 'Name one folder at most: fanfold init --azure [FOLDER].');
  const { scaffoldAzureApp } = await import('../../deploy/scaffold.js');
  const files = await scaffoldAzureApp(folder);
  if (json) return printJson({ folder: path.resolve(folder), files });
  console.log(`Wrote a Functions app in ${path.resolve(folder)}: ${files.join(', ')}.`);
  console.error('To deploy it, run "npm install" and then "azd up" there.');
}

export function register(program: Command): void {
  addReadFlags(
    program
      .command('init')
      .description('write a recipe for a table, ready to train and to edit, or with --azure an app to deploy')
      .usage('DATA... --target COLUMN [options]\n       fanfold init --azure [FOLDER]')
      .argument('[data...]', 'files, folders, globs or blob URLs')
      .option('--target <column>', 'the column to predict')
      .option('--name <name>', "the recipe's name (default: the file's)")
      .option('--out <file>', 'where to write it (default: <name>.yaml)')
      .option('--force', 'replace the file if it exists')
      .addOption(
        new Option('--azure', 'lay out a Functions app for "azd up", here or in FOLDER').conflicts([
          'target',
          'name',
          'out',
          'force',
        ]),
      )
      .addOption(storeOption())
      .addOption(jsonOption()),
  )
    .addHelpText('after', examples('fanfold init houses.csv --target price', 'fanfold init --azure my-app'))
    .action((inputs: string[], flags: InitFlags) => (flags.azure ? initAzureApp : initRecipe)(inputs, flags));
}
