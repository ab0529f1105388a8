import type { Command } from 'commander';
import type { Log } from '../../host/invoke.js';
import { examples, integerIn, openNamedStore, storeOption, workersOption } from '../options.js';

interface ServeOptions {
  port: number;
  store: string;
  workers?: number;
}

const DEFAULT_PORT = 7071;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Resolves at the first signal. A second one meets no handler, and so ends the process at once. */
function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    const onSignal = (): void => {
      for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}

/** Events, warnings and errors, each with its time. */
const log: Log = (level, message) => {
  if (!['trace', 'debug'].includes(level)) console.error(`${new Date().toISOString()} ${message}`);
};

async function serve(options: ServeOptions): Promise<void> {
  const { port, workers } = options;
  const { startServer } = await import('../../serve.js');
  const { readSettings } = await import('../../../shared/settings.js');
  const store = await openNamedStore(options);
  const settings = readSettings({ ...process.env, ...(workers && { FANFOLD_WORKERS: String(workers) }) });
  const server = await startServer({ store, settings, port, log });
  const stopped = stopRequested();

  console.log(`Fanfold is listening on ${server.url}`);
  console.error(`Open that address for the dashboard. The API is under /api. Press Ctrl+C to stop.`);
  await stopped;
  await server.stop();
  console.error('Stopped.');
}

export function register(program: Command): void {
  program
    .command('serve')
    .description('serve the dashboard and the HTTP API, and start runs on uploads and schedules')
    .option(
      '--port <number>',
      'the port on 127.0.0.1; 0 takes any free one',
      integerIn(0, 65535),
      DEFAULT_PORT,
    )
    .addOption(storeOption())
    .addOption(workersOption())
    .addHelpText('after', examples('fanfold serve --port 8080 --store ./store'))
    .action(serve);
}
