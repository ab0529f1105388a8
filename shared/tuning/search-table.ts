import type { Dataset } from '../features/dataset.js';
import { outputCount, type Params, type Problem } from '../learners/types.js';
import type { Combination } from '../recipe/combinations.js';
import type { ModelSpec } from '../recipe/schema.js';

/** All that the automatic search knows of a table. */
export interface SearchTable {
  problem: Problem;
  rows: number;
  /** Of a numeric target, as it is fitted. The penalties of `linear` are in its units. */
  labelDeviation: number;
  /** The ways in which boosting may fit the target. The first is the one that the metric asks for. */
  objectives: Params[];
  /** False for a combination that cannot keep the model's constraints, or that no worker could hold. */
  admits: (combination: Combination) => boolean;
}

export const cellsPerRow = ({ problem }: SearchTable): number =>
  problem.features.length * outputCount(problem);

/** Past this, a few large values carry most of the squared error, and effects tend to multiply rather than add. */
const SKEWED = 1.5;

const LOG_LINKED: unknown[] = ['poisson', 'tweedie', 'gamma'];

/** Whatever a log link's loss is, its best prediction is the mean, so these suit any metric that the mean does. */
export function objectivesFor(
  { task, labelMin, labelSkew, labelsAreWhole, labelDeviation }: Dataset,
  { transform }: ModelSpec,
  asked: Params,
): Params[] {
  if (task !== 'regression') return [asked];
  if (transform) return [LOG_LINKED.includes(asked.lossType) ? {} : asked];
  if (Object.keys(asked).length > 0 || labelMin < 0) return [asked];
  const isCount = labelsAreWhole && labelMin === 0 && labelDeviation < 1000;
  if (isCount) return [asked, { lossType: 'poisson' }];
  if (labelSkew < SKEWED) return [asked];
  return [asked, { lossType: labelMin > 0 ? 'gamma' : 'tweedie' }];
}
