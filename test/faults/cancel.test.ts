import { expect, it, onTestFinished } from 'vitest';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { createRun, readRun, requestCancel } from '../../shared/runs/lifecycle.js';
import { readSettings } from '../../shared/settings.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { tempFolder } from '../support/temp-folder.js';
import { inlineCompute } from '../support/inline-compute.js';

it('reports a run as cancelled once one task has stopped, without waiting for its orchestration', async () => {
  const store = new FolderStore(tempFolder());
  const compute = inlineCompute(store, readSettings({}));
  onTestFinished(() => compute.close());
  const recipe = parseRecipe({ name: 'm', data: 'a.csv', target: 'y' });
  const { runId } = await createRun(store, { recipe, trigger: 'http', localRoot: null, allowedAccounts: [] });
  await requestCancel(store, runId);
  expect(await readRun(store, runId)).toMatchObject({ status: 'running' });

  const outcome = await compute.run('runTrial', { runId, turn: 0, index: 0 });
  expect(outcome).toMatchObject({ failure: { code: 'cancelled' } });
  expect(await readRun(store, runId)).toMatchObject({ status: 'cancelled' });
});
