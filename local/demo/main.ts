// `npm start`, and `npm start -- PATH`: the taxi walkthroughs, from an upload to the best models, on Azurite.
import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { messageOf, UserError } from '../../shared/errors.js';
import type { SourceFile } from '../../shared/ingest/types.js';
import type { SucceededRun } from '../../shared/runs/types.js';
import { uploadFolder } from '../../shared/runs/uploads.js';
import { DEFAULT_STORE } from '../../shared/settings.js';
import { openStore } from '../../shared/storage/open.js';
import { startAzurite } from '../azurite.js';
import { formatNumber, printable } from '../cli/format.js';
import { EXIT } from '../cli/options.js';
import { ProgressDisplay } from '../cli/progress-display.js';
import { formatResult } from '../cli/result-text.js';
import { keepResults } from './keep-results.js';
import { RECIPE_NAME } from './taxi-recipe.js';
import { runUploadTrigger, uploadTrips } from './train-by-upload.js';
import { findTripFiles, SYNTHETIC_ROWS, writeSyntheticTrips } from './trip-files.js';

const DEMO_FOLDER = path.join(DEFAULT_STORE, 'demo');
const SYNTHETIC_FOLDER = path.join(DEMO_FOLDER, 'synthetic-trips');

const USAGE = `Usage: npm start            train on synthetic taxi trips
       npm start -- PATH    train on real ones: files, folders or globs of New York yellow taxi records`;

const quoted = (location: string): string => (/^[\w./\\:-]+$/.test(location) ? location : `"${location}"`);

async function sweepOnAzurite(files: SourceFile[], signal: AbortSignal): Promise<SucceededRun> {
  console.error('Starting Azurite, the Azure Storage emulator.');
  const azurite = await startAzurite();
  const display = new ProgressDisplay();
  try {
    const store = await openStore({ kind: 'connection-string', connectionString: azurite.connectionString });
    console.error(
      `Uploading ${files.length} ${files.length === 1 ? 'file' : 'files'} to ${uploadFolder(RECIPE_NAME)}`,
    );
    await uploadTrips(store, files, signal);
    console.error('Waiting for the upload trigger to start a run.');
    const run = await runUploadTrigger(store, { onProgress: display.show, signal });
    if (run.status !== 'succeeded') {
      throw run.error.userError
        ? new UserError(run.error.code, run.error.message)
        : new Error(run.error.message);
    }
    return await keepResults(
      run,
      store,
      await openStore({ kind: 'folder', root: path.resolve(DEMO_FOLDER, run.runId) }),
    );
  } finally {
    display.clear();
    await azurite.stop();
  }
}

function closingWords(runId: string, data: string, isSynthetic: boolean): string {
  const store = path.join(DEMO_FOLDER, runId);
  return [
    ...(isSynthetic ? ['These trips are synthetic. To train on real ones: npm start -- PATH'] : []),
    'Taxis do not record tips in cash, which is why the payment type says so much about who tipped.',
    '',
    `Azurite has stopped. The recipe, the models and the report are kept in ${store}. Next:`,
    `  npx fanfold serve --store ${store}`,
    `  npx fanfold predict tip-amount ${quoted(data)} --store ${store} --out tips.csv`,
    '  npx fanfold train YOUR.csv --target COLUMN',
  ].join('\n');
}

async function demo(given: string[], signal: AbortSignal): Promise<void> {
  const isSynthetic = given.length === 0;
  if (isSynthetic) {
    console.error(`Generating ${formatNumber(SYNTHETIC_ROWS)} synthetic taxi trips.`);
    await mkdir(SYNTHETIC_FOLDER, { recursive: true });
    await writeSyntheticTrips(SYNTHETIC_FOLDER);
  }
  const locations = isSynthetic ? [SYNTHETIC_FOLDER] : given;
  const run = await sweepOnAzurite(await findTripFiles(locations), signal);
  console.log(`\n${formatResult(run)}\n\n${closingWords(run.runId, locations[0], isSynthetic)}`);
}

const interruption = new AbortController();
// npm passes a signal on, so that one Ctrl-C can arrive twice.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => interruption.abort());

// npm runs scripts in the package's folder, but PATH is relative to where it was typed.
if (process.env.npm_lifecycle_event === 'start' && process.env.INIT_CWD) process.chdir(process.env.INIT_CWD);

const args = process.argv.slice(2);
try {
  if (args.includes('--help') || args.includes('-h')) console.log(USAGE);
  else await demo(args, interruption.signal);
} catch (error) {
  if (interruption.signal.aborted) {
    console.error('Stopped.');
    process.exitCode = EXIT.interrupted;
  } else {
    console.error(`error: ${printable(messageOf(error))}`);
    process.exitCode = error instanceof UserError ? EXIT.badInput : EXIT.failed;
  }
}
