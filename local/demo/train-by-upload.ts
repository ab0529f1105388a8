import { createReadStream } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import type { SourceFile } from '../../shared/ingest/types.js';
import { listRunIds, readRun } from '../../shared/runs/lifecycle.js';
import { saveRecipe } from '../../shared/runs/stored-recipes.js';
import type { RunningRun, RunResult } from '../../shared/runs/types.js';
import { uploadFolder } from '../../shared/runs/uploads.js';
import { readSettings } from '../../shared/settings.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { namesInFolder } from '../api/upload-data.js';
import { startServer } from '../serve.js';
import { recipeFor } from './recipe-for-files.js';
import { RECIPE_NAME } from './taxi-recipe.js';

export interface Following {
  onProgress: (run: RunningRun) => void;
  /** Stops the waiting, with an `AbortError`. */
  signal: AbortSignal;
}

const POLL_MS = 250;
const QUIET_SECONDS = 0.5;
const TRIGGER_PATIENCE_MS = 120_000;

/** Stores a recipe that fits the trips' columns, and the trips in that recipe's upload folder. */
export async function uploadTrips(store: BlobStore, files: SourceFile[], signal: AbortSignal): Promise<void> {
  const recipe = await recipeFor(files, store);
  await saveRecipe(store, RECIPE_NAME, stringify(recipe, { aliasDuplicateObjects: false }));

  for (const [index, name] of namesInFolder(files).entries()) {
    await store.writeStream(
      uploadFolder(RECIPE_NAME) + name,
      createReadStream(files[index].location, { signal }),
    );
  }
}

async function waitForRun(store: BlobStore, { onProgress, signal }: Following): Promise<RunResult> {
  const began = Date.now();
  for (;;) {
    const [runId] = await listRunIds(store);
    const run = runId === undefined ? null : await readRun(store, runId);
    if (run && run.status !== 'running') return run;
    if (run) onProgress(run);
    else if (Date.now() - began > TRIGGER_PATIENCE_MS) throw new Error('The upload did not start a run.');
    await sleep(POLL_MS, undefined, { signal });
  }
}

/**
 * Runs the app until its upload trigger has started a run and that run has ended. The app starts after the last
 * upload, so that a slow file cannot be mistaken for the end of them.
 */
export async function runUploadTrigger(store: BlobStore, following: Following): Promise<RunResult> {
  const settings = { ...readSettings(), uploadQuietSeconds: QUIET_SECONDS };
  const server = await startServer({ store, settings, port: 0 });
  return waitForRun(store, following).finally(() => server.stop());
}
