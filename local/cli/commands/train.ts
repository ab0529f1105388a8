import { Option, type Command } from 'commander';
import type { RunResult } from '../../../shared/runs/types.js';
import type { TrainOptions } from '../../train.js';
import { printable } from '../format.js';
import {
  commaList,
  examples,
  EXIT,
  integerIn,
  jsonOption,
  positiveNumber,
  printJson,
  storeOption,
  workersOption,
} from '../options.js';
import { ProgressDisplay } from '../progress-display.js';
import { addReadFlags } from '../read-flags.js';
import type { LocatedRecipe } from '../recipe-file.js';
import { keyOption, remoteClient, urlOption, type RemoteOptions } from '../remote-options.js';
import { formatResult } from '../result-text.js';
import type { RecipeFlags } from '../train-recipe.js';

interface TrainFlags extends RecipeFlags, RemoteOptions {
  store: string;
  workers?: number;
  json?: boolean;
}

type Following = Required<Pick<TrainOptions, 'signal' | 'onProgress'>>;

/** The first Ctrl-C cancels the run, and a second one ends the process. */
function interruption(display: ProgressDisplay): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      display.clear();
      console.error('Stopping...');
      controller.abort();
    });
  }
  return controller.signal;
}

function printResult(run: RunResult, { json }: TrainFlags, signal: AbortSignal): void {
  if (json) printJson(run);
  if (run.status === 'succeeded') {
    if (!json) console.log(formatResult(run));
  } else if (run.status === 'cancelled') {
    console.error('The run was cancelled. Run the same command to resume: finished trials are reused.');
    process.exitCode = signal.aborted ? EXIT.interrupted : EXIT.failed;
  } else {
    console.error(`error: ${printable(run.error.message)}`);
    // When every trial fails, the run has failed, even if a parameter was at fault.
    process.exitCode =
      run.error.userError && run.error.code !== 'all-trials-failed' ? EXIT.badInput : EXIT.failed;
  }
}

async function runRecipe(inputs: string[], flags: TrainFlags, following: Following): Promise<RunResult> {
  const readRecipe = async (): Promise<LocatedRecipe> =>
    (await import('../train-recipe.js')).recipeFromArguments(inputs, flags);
  const client = await remoteClient(flags);
  if (client) {
    const { trainRemotely } = await import('../../api/train.js');
    const { recipe, baseDir } = await readRecipe();
    const onNotice = (text: string): void => console.error(printable(text));
    return trainRemotely(client, recipe, { baseDir, onNotice, ...following });
  }
  const { trainOn, withLocalServices } = await import('../../train.js');
  return withLocalServices(flags, async (services) => {
    const { recipe, baseDir } = await readRecipe();
    return trainOn(services, recipe, { baseDir, ...following });
  });
}

async function train(inputs: string[], flags: TrainFlags): Promise<void> {
  const display = new ProgressDisplay();
  const signal = interruption(display);
  const run = await runRecipe(inputs, flags, { signal, onProgress: display.show }).finally(() =>
    display.clear(),
  );
  printResult(run, flags, signal);
}

export function register(program: Command): void {
  const command = program
    .command('train')
    .description('find the best model for a table, and publish it')
    .usage('RECIPE [options]\n       fanfold train DATA... --target COLUMN [options]')
    .argument('<input...>', 'a recipe, or with --target: files, folders, globs or blob URLs')
    .option('--target <column>', 'the column to predict')
    .option('--data <path...>', "data to use instead of the recipe's")
    .option('--name <name>', "the model's name (default: the file's)")
    .addOption(
      new Option('--task <task>', 'default: inferred from the target').choices([
        'binary',
        'multiclass',
        'regression',
      ]),
    )
    .option('--metric <name>', 'what to optimize (default: auc, logLoss or rmse, by task)')
    .option('--positive-class <value>', 'of two classes, the one to look for (default: the greater value)')
    .addOption(
      new Option('--effort <effort>', 'how much the automatic search tries (default: standard)').choices([
        'quick',
        'standard',
        'thorough',
      ]),
    )
    .option('--ignore <columns>', 'columns to leave out, such as a,b', commaList)
    .option('--learner <names>', 'fit only these learners, with their default parameters', commaList)
    .option('--test-data <path>', 'test on these files instead of a share of the rows')
    .option('--budget <seconds>', 'end after this long, with the best model so far', positiveNumber)
    .option('--seed <number>', 'the seed of every random choice', integerIn(0, 2 ** 31 - 1))
    .addOption(storeOption())
    .addOption(workersOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(jsonOption());
  addReadFlags(command)
    .addHelpText(
      'after',
      examples(
        'fanfold train houses.csv --target price',
        'fanfold train taxi-tips.yaml --data "trips/*.parquet"',
      ),
    )
    .action(train);
}
