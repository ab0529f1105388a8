import type { Frame } from '../table/frame.js';
import type { Matrix } from '../learners/types.js';
import type { Dataset } from './dataset.js';
import { sum } from '../arithmetic.js';
import { encodeFeatures } from './encode.js';
import { isLearned, learnedGroups } from './transformers/index.js';
import { columnNamed, numbersOf } from '../table/columns.js';
import { assignFolds, type FoldColumns } from '../sampling/folds.js';
import { encodeLabel } from './label.js';
import { draw } from '../sampling/split.js';

/** What a block knows of each training row, beside its features. */
export interface BlockRows extends FoldColumns {
  label: Float64Array;
  weight: Float64Array | null;
  /** Uniform below `PRIORITY_RANGE`. A subsample takes the lowest, so a larger one contains a smaller one. */
  priority: Uint16Array;
}

export const PRIORITY_RANGE = 2 ** 16;

const MAX_BLOCK_ROWS = 2 ** 18;
const MAX_BLOCK_CELLS = 2 ** 23;

/**
 * Blocks are cut by row count, not at the borders of partitions. Sums taken block by block therefore have the same
 * bits at any partition size, and a hundred small files make only a few blobs for a trial to fetch.
 */
export function blockRows({ features }: Pick<Dataset, 'features'>): number {
  const prepared = sum(learnedGroups(features).map((group) => group.learning.cellsPerRow(group.features)));
  return Math.min(MAX_BLOCK_ROWS, Math.floor(MAX_BLOCK_CELLS / (features.length + prepared)));
}

export function blockCount(dataset: Dataset): number {
  return Math.ceil(dataset.rows.train / blockRows(dataset));
}

export function weightsOf({ weight }: Pick<Dataset, 'weight'>, frame: Frame): Float64Array | null {
  return weight === undefined ? null : numbersOf(columnNamed(frame, weight));
}

/** The features that are the same in every fold. */
export const plainFeatures = ({ features }: Pick<Dataset, 'features'>): Dataset['features'] =>
  features.filter((feature) => !isLearned(feature));

/** Puts what belongs to the plain features and what to the learned ones in the order of all the features. */
export function interleave<T>(features: Dataset['features'], plain: T[], learned: T[]): T[] {
  let [nextPlain, nextLearned] = [0, 0];
  return features.map((feature) => (isLearned(feature) ? learned[nextLearned++] : plain[nextPlain++]));
}

/**
 * A block's rows, and the values of its plain features.
 *
 * @param rowsBefore For each stratum of the folds, the training rows that come before these.
 */
export function featurize(
  dataset: Dataset,
  frame: Frame,
  hashes: Uint32Array,
  rowsBefore: number[],
): { rows: BlockRows; values: Matrix } {
  const label = encodeLabel(dataset.label, frame);
  const priority = new Uint16Array(frame.rows);
  for (let row = 0; row < frame.rows; row++) priority[row] = draw(hashes[row], 'subsample') * PRIORITY_RANGE;
  return {
    rows: {
      label,
      weight: weightsOf(dataset, frame),
      priority,
      ...assignFolds(dataset.folds, { frame, hashes, label, rowsBefore }),
    },
    values: encodeFeatures(plainFeatures(dataset), frame),
  };
}
