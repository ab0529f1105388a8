import { setTimeout as sleep } from 'node:timers/promises';
import { CancelledError, UserError } from '../../shared/errors.js';
import { tableFilesOf, withTableFiles } from '../../shared/recipe/join-keys.js';
import type { Recipe } from '../../shared/recipe/schema.js';
import type { RunningRun, RunResult, RunState } from '../../shared/runs/types.js';
import type { ApiClient } from './client.js';
import { RunsApi } from './runs.js';
import { uploadLocalData, type UploadOptions } from './upload-data.js';

export interface RemoteTrainOptions extends UploadOptions {
  onProgress: (run: RunningRun) => void;
}

const BUSY_RETRY_MS = 10_000;

async function startWhenThereIsRoom(
  runs: RunsApi,
  recipe: Recipe,
  options: UploadOptions,
): Promise<RunState> {
  const { signal, onNotice } = options;
  for (let attempt = 0; !signal.aborted; attempt++) {
    try {
      return await runs.start(recipe);
    } catch (error) {
      if (!(error instanceof UserError && error.code === 'too-many-runs')) throw error;
      if (attempt === 0) onNotice('The app is at its limit of runs. Waiting for one to end.');
      await sleep(BUSY_RETRY_MS, undefined, { signal }).catch(() => undefined);
    }
  }
  throw new CancelledError();
}

/** Runs a recipe on a deployed app, and waits for the result. The signal cancels the run. */
export async function trainRemotely(
  client: ApiClient,
  recipe: Recipe,
  options: RemoteTrainOptions,
): Promise<RunResult> {
  const { signal, onNotice, onProgress } = options;
  const data = await uploadLocalData(client, recipe.data, options);
  const testData = recipe.split?.testData;
  const split =
    testData === undefined
      ? recipe.split
      : { testData: await uploadLocalData(client, [testData].flat(), options) };
  const tables = [];
  for (const table of tableFilesOf(recipe))
    tables.push({ name: table.name, data: await uploadLocalData(client, table.data, options) });

  const runs = new RunsApi(client);
  const { runId } = await startWhenThereIsRoom(
    runs,
    { ...withTableFiles(recipe, tables), data, split },
    options,
  );
  onNotice(`Started run ${runId}`);
  // If the request fails, so does the polling, which says why.
  const cancel = (): void => void runs.cancel(runId).catch(() => undefined);
  if (signal.aborted) cancel();
  signal.addEventListener('abort', cancel);
  return runs.waitFor(runId, onProgress).finally(() => signal.removeEventListener('abort', cancel));
}
