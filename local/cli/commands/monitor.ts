import type { Command } from 'commander';
import type { MonitorQuery, MonitorReport } from '../../../shared/monitor/report.js';
import { remoteModels } from '../model-source.js';
import { examples, integerIn, jsonOption, openNamedStore, printJson, storeOption } from '../options.js';
import { keyOption, urlOption, type RemoteOptions } from '../remote-options.js';

interface MonitorOptions extends RemoteOptions {
  days: number;
  outcomes?: string[];
  store: string;
  json?: boolean;
}

async function readReport(query: MonitorQuery, options: MonitorOptions): Promise<MonitorReport> {
  const remote = await remoteModels(options);
  if (remote) return remote.monitor(query);
  const { readMonitor } = await import('../../../shared/monitor/report.js');
  return readMonitor(await openNamedStore(options), query);
}

async function monitor(model: string, options: MonitorOptions): Promise<void> {
  const { parseReference } = await import('../../../shared/registry/reference.js');
  const { name, selector } = parseReference(model);
  if (options.outcomes) {
    const { key } = await readReport({ name, days: 1 }, options);
    await (await import('../send-outcomes.js')).sendOutcomes(name, key, options.outcomes, options);
  }
  const report = await readReport({ name, days: options.days, ...(name !== model && { selector }) }, options);
  if (options.json) printJson(report);
  else console.log((await import('../monitor-text.js')).formatMonitor(report));
}

export function register(program: Command): void {
  program
    .command('monitor')
    .description('show what a served model has scored, by day: drift, and the live metric')
    .argument('<model>', 'name for all of its versions, or name@3 or name@alias')
    .option('--days <count>', 'how many days to show, up to today', integerIn(1, 366), 30)
    .option(
      '--outcomes <files...>',
      "first record what came true: files with the recipe's monitor.key and the target",
    )
    .addOption(storeOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples('fanfold monitor tips --days 7', 'fanfold monitor tips --outcomes paid.csv'),
    )
    .action(monitor);
}
