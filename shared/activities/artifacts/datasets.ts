import type { Warning } from '../../errors.js';
import type { Dataset } from '../../features/dataset.js';
import type { RejectedRow } from '../../ingest/types.js';
import type { DataOverview } from '../../report/types.js';
import type { RowCounts } from '../../runs/types.js';
import { cached, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, type RunContext } from '../../runtime/tasks.js';
import type { ModelPlan } from '../../tuning/model-plan.js';

/** What the statistics settle for one model. */
export interface MergedModel {
  dataset: Dataset;
  distributions: number[][];
  /** For each partition, its training rows in each stratum of the folds, and its test rows. */
  partitions: { train: number[]; test: number }[];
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

/** The fingerprints of a dataset's training rows. */
export const fingerprintsOf = ({ key }: Dataset): string => cached('fingerprints', key);
