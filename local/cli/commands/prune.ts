import { InvalidArgumentError, Option, type Command } from 'commander';
import type { PruneOptions, PruneResult } from '../../../shared/prune/prune.js';
import { formatNumber } from '../format.js';
import { examples, jsonOption, openNamedStore, printJson, storeOption } from '../options.js';
import { keyOption, remoteClient, urlOption, type RemoteOptions } from '../remote-options.js';

interface PruneFlags extends RemoteOptions, Omit<PruneOptions, 'olderThanDays'> {
  olderThan: number;
  store: string;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('prune')
    .description('delete old runs, cache entries and monitoring data; never a model')
    .option('--older-than <days>', 'the age past which they go; 0 for all', parseDays, 30)
    .addOption(
      new Option(
        '--only <part>',
        'one part alone; uploads are the copies made by --url and the dashboard, and go only if named',
      ).choices(['runs', 'cache', 'monitor', 'uploads']),
    )
    .option('--dry-run', 'count, but delete nothing')
    .addOption(storeOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'fanfold prune --older-than 7 --dry-run',
        'fanfold prune --only cache --older-than 0',
        'fanfold prune --only uploads',
      ),
    )
    .action(async (flags: PruneFlags) => {
      const result = await pruneStore(flags);
      if (flags.json) printJson(result);
      else console.log(describe(result, flags));
    });
}

function parseDays(text: string): number {
  if (/^\d+(\.\d+)?d?$/.test(text)) return parseFloat(text);
  throw new InvalidArgumentError('Give a number of days, such as 30.');
}

async function pruneStore(flags: PruneFlags): Promise<PruneResult> {
  const options = { olderThanDays: flags.olderThan, only: flags.only, dryRun: flags.dryRun };
  const remote = await remoteClient(flags);
  if (remote) return remote.call<PruneResult>('POST', 'prune', { json: options });
  const { prune } = await import('../../../shared/prune/prune.js');
  return prune(await openNamedStore(flags), options);
}

function describe(result: PruneResult, { only }: PruneFlags): string {
  // An app from before monitoring does not report on it.
  const { dryRun, runs, cache, monitor = { count: 0, bytes: 0 }, uploads, busy } = result;
  const megabytes = ((runs.bytes + cache.bytes + monitor.bytes + uploads.bytes) / 1e6).toFixed(1);
  const [ofRuns, ofCache] = [
    `${formatNumber(runs.count)} run(s)`,
    `${formatNumber(cache.count)} cache file(s)`,
  ];
  const ofMonitor = `${formatNumber(monitor.count)} monitoring file(s)`;
  const usual = monitor.count > 0 ? `${ofRuns}, ${ofCache} and ${ofMonitor}` : `${ofRuns} and ${ofCache}`;
  const what =
    only === 'uploads'
      ? `${formatNumber(uploads.count)} uploaded file(s)`
      : only === 'monitor'
        ? ofMonitor
        : usual;
  const done = `${dryRun ? 'Would delete' : 'Deleted'} ${what}, ${megabytes} MB in all.`;
  if (busy.length === 0) return done;
  const held = only === 'uploads' ? 'Uploads may be' : 'The cache is';
  return `${done}\n${held} in use by ${busy.join(', ')}. Prune again when nothing is running.`;
}
