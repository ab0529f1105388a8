import type { Dataset } from '../../features/dataset.js';
import { decidePromotion } from '../../registry/challenge.js';
import { publishModel } from '../../registry/publish.js';
import { trainingRowsPath } from '../../registry/training-rows.js';
import { deletedError, load, saveFirst } from '../../runtime/artifacts.js';
import { singleTask, type RunContext } from '../../runtime/tasks.js';
import { contentKey } from '../../storage/content-key.js';
import { fingerprintsOf, modelPlansOf } from '../artifacts/datasets.js';
import { refitPlansOf } from '../artifacts/fits.js';
import { loadModelFile } from '../artifacts/model-file.js';
import { publishedOf, type Published } from '../artifacts/published.js';

/** Keeps the fingerprints of a dataset's rows for good, unless an earlier run has. */
async function rememberRows({ store }: RunContext, dataset: Dataset, path: string): Promise<void> {
  if (await store.stat(path)) return;
  const prepared = await store.read(fingerprintsOf(dataset));
  if (!prepared) throw deletedError(fingerprintsOf(dataset));
  await store.write(path, prepared.bytes);
}

/** Stores one model of the run as a version, and decides whether it becomes the champion. */
async function publishOne(run: RunContext, index: number): Promise<Published> {
  const { store, runId } = run;
  const { dataset } = (await load(run, modelPlansOf(run)))[index];
  const { evaluation } = (await load(run, refitPlansOf(run)))[index];
  const model = await loadModelFile(run, index, (await load(run, evaluation)).details.test);
  const { name, lineage } = model;
  // First, so that no version can be challenged before its rows are known.
  await rememberRows(run, dataset, trainingRowsPath(name, dataset.key));
  const challenger = { ...model, lineage: { ...lineage, trainingRows: dataset.key } };
  const { version, path } = await publishModel(store, challenger, { contentKey: contentKey(evaluation) });

  const { promote, promoteMargin } = lineage.recipe;
  const decision = await decidePromotion(
    store,
    { name, version, runId, promote, promoteMargin },
    async (champion) => {
      const { holdContest } = await import('./contest.js');
      return holdContest(run, { challenger, dataset }, champion);
    },
  );
  const { promoted, reason, comparison, drift, warnings = [] } = decision;
  return { version, path: store.locate(path), promotion: { promoted, reason, comparison }, drift, warnings };
}

/** Publishes every model, now that all are fitted and tested. */
export const publishModels = singleTask('publish', 'Publish the models', async (context) => {
  // Once the first model is published, a cancellation would leave the run half done.
  const run = { ...context, checkCancelled: () => undefined };
  const published = [];
  for (const index of (await load(run, modelPlansOf(run))).keys())
    published.push(await publishOne(run, index));
  await saveFirst(run, publishedOf(run), published);
  return {};
});
