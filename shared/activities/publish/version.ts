// What one model of a run is stored as: the fit that was tested or, with `finalFit: all`, the one on all rows.
import { sum } from '../../arithmetic.js';
import type { Warning } from '../../errors.js';
import { problemOf, type ModelFile } from '../../model/model-file.js';
import { moveInterval } from '../../model/move-interval.js';
import { coefficientsIn } from '../../registry/inspect.js';
import { keepTestedFit } from '../../registry/tested-fit.js';
import { trainingRowsPath } from '../../registry/training-rows.js';
import { deletedError, load } from '../../runtime/artifacts.js';
import { finalPhase, type RunContext } from '../../runtime/tasks.js';
import { contentKey } from '../../storage/content-key.js';
import { fingerprintsOf, mergedOf, modelPlansOf } from '../artifacts/datasets.js';
import { refitPlansOf } from '../artifacts/fits.js';
import { loadModelFile } from '../artifacts/model-file.js';
import { hasFinalPhase } from '../artifacts/partitions.js';
import type { Published } from '../artifacts/published.js';
import { winnersOf } from '../artifacts/winners.js';

export interface Version {
  tested: ModelFile;
  /** The same object as `tested`, unless there is a final fit. */
  model: ModelFile;
  /** A hash of all that determines it. */
  contentKey: string;
  warnings: Warning[];
}

/**
 * Keeps the fingerprints of a phase's rows for good, unless an earlier run has, and gives their name. It comes before
 * publishing, so that no version can be challenged before its rows are known.
 */
async function rememberRows(run: RunContext, index: number): Promise<string> {
  const { store } = run;
  const { spec, dataset } = (await load(run, modelPlansOf(run)))[index];
  const path = trainingRowsPath(spec.name, dataset.key);
  if (await store.stat(path)) return dataset.key;
  const prepared = await store.read(fingerprintsOf(dataset));
  if (!prepared) throw deletedError(fingerprintsOf(dataset));
  await store.write(path, prepared.bytes);
  return dataset.key;
}

/** With several models, a row that has only another's target is kept, and is still of no use to this one. */
async function countUnlabelled(run: RunContext, index: number): Promise<number> {
  const { counts, models } = await load(run, mergedOf(run));
  const labelled = sum(models[index].partitions.map(({ train, test }) => sum(train) + test));
  return counts.missingLabel + counts.kept - labelled;
}

async function testedVersion(run: RunContext, index: number): Promise<Version> {
  const { evaluation } = (await load(run, refitPlansOf(run)))[index];
  const model = await loadModelFile(run, index, (await load(run, evaluation)).details.test);
  const unlabelled = await countUnlabelled(run, index);
  const rows = { ...model.lineage.rows, ...(unlabelled > 0 && { unlabelled }) };
  const tested = {
    ...model,
    lineage: { ...model.lineage, rows, trainingRows: await rememberRows(run, index) },
  };
  return { tested, model: tested, contentKey: contentKey(evaluation), warnings: [] };
}

function withoutFinalFit(version: Version, cause: string): Version {
  const message = `The tested fit was published, without the test rows: ${cause}`;
  return { ...version, warnings: [{ code: 'final-fit-skipped', message }] };
}

async function searchWarnings(run: RunContext, index: number): Promise<Warning[]> {
  const [tested, final] = await Promise.all(
    [run, finalPhase(run)].map(async (phase) => (await load(phase, winnersOf(phase))).models[index].best),
  );
  if (contentKey(tested) === contentKey(final)) return [];
  const message = `The winner failed on the newest rows, so the final fit searched again with them, and chose ${final.learner}. The scores are still those of the first winner. List candidates to keep the winner as it is.`;
  return [{ code: 'searched-again', message }];
}

/** The scores, and the steps that were learned from the folds, stay those of the tested fit. */
async function finalVersion(run: RunContext, index: number, version: Version): Promise<Version> {
  const [final, { tested }] = [finalPhase(run), version];
  const { assembled } = (await load(final, refitPlansOf(final)))[index];
  if ((await load(final, assembled)).cutShort)
    return withoutFinalFit(version, 'the time budget stopped the final fit early. Raise the budget.');

  const model = await loadModelFile(final, index, tested.metrics.test);
  const { outputs } = tested;
  const interval = outputs?.interval && moveInterval(outputs.interval, problemOf(tested), problemOf(model));
  if (interval === null)
    return withoutFinalFit(
      version,
      'with them the features change, and the interval would not fit. List the features.',
    );

  await keepTestedFit(run.store, tested, version.contentKey);
  const lineage = {
    ...tested.lineage,
    trainingRows: await rememberRows(final, index),
    finalFit: { rows: model.lineage.rows.train, testedFit: version.contentKey },
  };
  return {
    ...version,
    model: {
      ...model,
      ...(interval && { outputs: { ...outputs, interval } }),
      metrics: tested.metrics,
      lineage,
    },
    contentKey: contentKey(version.contentKey, assembled),
    warnings: await searchWarnings(run, index),
  };
}

/** Also stores what the registry keeps beside the version. */
export async function prepareVersion(run: RunContext, index: number): Promise<Version> {
  const version = await testedVersion(run, index);
  const isHeldOut = version.tested.lineage.rows.test > 0;
  return isHeldOut && (await hasFinalPhase(run)) ? finalVersion(run, index, version) : version;
}

export function asPublished(model: ModelFile): Published['asPublished'] {
  const { rows, finalFit } = model.lineage;
  return {
    features: model.features.map(({ name }) => name),
    rows,
    finalFit: finalFit && { rows: finalFit.rows },
    coefficients: coefficientsIn(model),
  };
}
