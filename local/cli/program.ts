import type { Command } from 'commander';
import { softwareVersion } from '../../shared/software.js';
import * as explore from './commands/explore.js';
import * as init from './commands/init.js';
import * as exportModel from './commands/export.js';
import * as models from './commands/models.js';
import * as monitor from './commands/monitor.js';
import * as predict from './commands/predict.js';
import * as promote from './commands/promote.js';
import * as prune from './commands/prune.js';
import * as query from './commands/query.js';
import * as runs from './commands/runs.js';
import * as serve from './commands/serve.js';
import * as train from './commands/train.js';
import * as types from './commands/types.js';
import { examples } from './options.js';

/** In the order of the help page. */
const COMMANDS: { register: (program: Command) => void }[] = [
  train,
  predict,
  explore,
  query,
  init,
  runs,
  models,
  promote,
  monitor,
  prune,
  exportModel,
  types,
  serve,
];

export function buildProgram(program: Command): Command {
  program
    .name('fanfold')
    .description('Train, tune and serve models on any table.')
    .version(softwareVersion())
    .showHelpAfterError('Add --help to see the usage and an example.')
    .addHelpText(
      'after',
      examples('fanfold train houses.csv --target price', 'fanfold predict houses new-houses.csv'),
    );
  for (const { register } of COMMANDS) register(program);
  return program;
}
