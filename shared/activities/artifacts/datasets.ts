import type { Warning } from '../../errors.js';
import { interleave } from '../../features/block.js';
import type { Dataset } from '../../features/dataset.js';
import { isLearned } from '../../features/transformers/index.js';
import { finalFitOf } from '../../fitting/learned-features.js';
import type { RejectedRow } from '../../ingest/types.js';
import type { ModelFile } from '../../model/model-file.js';
import type { DataOverview } from '../../report/types.js';
import type { RowCounts } from '../../runs/types.js';
import { cached, load, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';
import type { ModelPlan } from '../../tuning/model-plan.js';

/** What the statistics settle for one model. */
export interface MergedModel {
  dataset: Dataset;
  /** Of the plain features. */
  distributions: number[][];
  /** For each partition, its training rows in each stratum of the folds, and its test rows. */
  partitions: { train: number[]; test: number }[];
  /** The columns in which copies agree, where the training rows seem to hold some. */
  copied?: string[];
  warnings: Warning[];
}

export interface Merged {
  counts: RowCounts;
  rejected: RejectedRow[];
  overview: DataOverview;
  models: MergedModel[];
}

export const mergedOf = (run: RunContext): Artifact<Merged> => ofRun(run, 'merged');

export const modelPlansOf = (run: RunContext): Artifact<ModelPlan[]> => ofRun(run, 'models');

/** A model's features as its file holds them: with the learned ones fitted to all training rows. */
export async function fittedFeatures(
  run: RunContext,
  { dataset, distributions }: MergedModel,
): Promise<Pick<ModelFile, 'features' | 'distributions'>> {
  if (!dataset.features.some(isLearned)) return { features: dataset.features, distributions };
  const fit = await load(run, finalFitOf(dataset));
  return {
    features: fit.features,
    distributions: interleave(fit.features, distributions, fit.distributions),
  };
}

/** The fingerprints of a dataset's training rows. */
export const fingerprintsOf = ({ key }: Dataset): string => cached('fingerprints', key);
