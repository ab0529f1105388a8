import { Option, type Command } from 'commander';
import type { RunStatus } from '../../../shared/runs/types.js';
import type { Runs } from '../../runs.js';
import { examples, integerIn, jsonOption, openNamedStore, printJson, storeOption } from '../options.js';
import { keyOption, remoteClient, urlOption, type RemoteOptions } from '../remote-options.js';

interface RunsOptions extends RemoteOptions {
  store: string;
  limit: number;
  cursor?: string;
  recipe?: string;
  status?: RunStatus;
  json?: boolean;
}

async function openRuns(options: RunsOptions): Promise<Runs> {
  const client = await remoteClient(options);
  if (client) return new (await import('../../api/runs.js')).RunsApi(client);
  return (await import('../../runs.js')).runsInStore(await openNamedStore(options));
}

async function list(options: RunsOptions): Promise<void> {
  const { limit, cursor, recipe, status } = options;
  const page = await (await openRuns(options)).list({ limit, cursor, recipe, status });
  const isFiltered = (cursor ?? recipe ?? status) !== undefined;
  if (options.json) printJson(page);
  else console.log((await import('../runs-text.js')).formatRunPage(page, isFiltered));
}

async function show(runId: string, options: RunsOptions): Promise<void> {
  const run = await (await openRuns(options)).get(runId);
  if (options.json) printJson(run);
  else console.log((await import('../runs-text.js')).formatRun(run));
}

async function cancel(runId: string, options: RunsOptions): Promise<void> {
  const run = await (await openRuns(options)).cancel(runId);
  if (options.json) printJson(run);
  else if (run.status === 'running') console.log(`Asked run ${runId} to stop.`);
  else console.log(`Run ${runId} has already ended: ${run.status}.`);
}

export function register(program: Command): void {
  const runs = program
    .command('runs')
    .description('list runs, show one, or cancel one')
    .usage('[list | show <id> | cancel <id>] [options]')
    .argument('[id]', 'short for: show <id>')
    .option('--limit <count>', 'the most runs to list', integerIn(1, 200), 20)
    .option('--cursor <id>', 'list the runs before this one')
    .option('--recipe <name>', 'list only the runs of this recipe')
    .addOption(
      new Option('--status <status>', 'list only the runs with this status').choices([
        'running',
        'succeeded',
        'failed',
        'cancelled',
      ]),
    )
    .addOption(storeOption())
    .addOption(urlOption())
    .addOption(keyOption())
    .addOption(jsonOption())
    .configureHelp({ showGlobalOptions: true })
    .addHelpText(
      'afterAll',
      examples(
        'fanfold runs --status failed',
        'fanfold runs show 20260314-092653-gdk3f9x',
        'fanfold runs cancel 20260314-092653-gdk3f9x --url https://APP.azurewebsites.net',
      ),
    )
    .action((runId: string | undefined, options: RunsOptions) =>
      runId === undefined ? list(options) : show(runId, options),
    );

  runs
    .command('list')
    .description('list runs, newest first (the default)')
    .action(() => list(runs.opts()));
  runs
    .command('show')
    .description("show a run's progress or result")
    .argument('<id>')
    .action((runId: string) => show(runId, runs.opts()));
  runs
    .command('cancel')
    .description('ask a run to stop')
    .argument('<id>')
    .action((runId: string) => cancel(runId, runs.opts()));
}
