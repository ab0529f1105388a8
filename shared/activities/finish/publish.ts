import type { Warning } from '../../errors.js';
import type { Dataset } from '../../features/dataset.js';
import type { ModelFile } from '../../model/model-file.js';
import { decidePromotion } from '../../registry/challenge.js';
import { publishModel } from '../../registry/publish.js';
import { trainingRowsPath } from '../../registry/training-rows.js';
import type { ModelResult } from '../../runs/types.js';
import type { RunContext } from '../../runtime/tasks.js';
import { rememberRows } from './remember-rows.js';

export type Published = Pick<ModelResult, 'version' | 'path' | 'promotion' | 'drift'> & {
  warnings: Warning[];
};

export interface TestedModel {
  model: ModelFile;
  dataset: Dataset;
  /** Equal for the same model from the same inputs. */
  contentKey: string;
}

/** Stores one model of the run as a version, and decides whether it becomes the champion. */
export async function publishWinner(
  run: RunContext,
  { model, dataset, contentKey }: TestedModel,
): Promise<Published> {
  const { store, runId } = run;
  const { name, lineage } = model;
  // First, so that no version can be challenged before its rows are known.
  await rememberRows(run, dataset, trainingRowsPath(name, dataset.key));
  const challenger = { ...model, lineage: { ...lineage, trainingRows: dataset.key } };
  const { version, path } = await publishModel(store, challenger, { contentKey });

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
