import { hashText } from '../hash.js';
import { binValues } from '../learners/trees/bin-edges.js';
import { MISSING_BIN, type FeatureShape, type Matrix } from '../learners/types.js';
import { columnNamed, mapSpelled } from '../table/columns.js';
import type { Frame } from '../table/frame.js';
import { binCount } from './shapes.js';
import { groupsOf, isLearned, transformerOf, type Feature } from './transformers/index.js';

export { productOf } from './transformers/number.js';

/** The one way from columns to feature values, in training and in scoring. The result may share the frame's arrays. */
export function encodeFeatures(features: readonly Feature[], frame: Frame): Matrix {
  const columns = groupsOf(features).flatMap((group) => group.transformer.apply(group.features, frame));
  return { rows: frame.rows, columns };
}

/**
 * What tells rows apart for a model, whether its features are fitted yet or not: the values of the plain ones, and a hash
 * of each cell that the learned ones read.
 */
export function encodeContent(features: readonly Feature[], frame: Frame): Matrix {
  const plain = encodeFeatures(
    features.filter((feature) => !isLearned(feature)),
    frame,
  );
  const read = [...new Set(features.filter(isLearned).flatMap(columnsOf))];
  const hashes = read.map((name) => mapSpelled(columnNamed(frame, name), hashText));
  return { rows: frame.rows, columns: [...plain.columns, ...hashes] };
}

function binLevels(values: Float64Array): Uint8Array {
  const bins = new Uint8Array(values.length);
  for (let row = 0; row < bins.length; row++)
    bins[row] = Number.isNaN(values[row]) ? MISSING_BIN : values[row];
  return bins;
}

export function binMatrix(features: readonly FeatureShape[], { rows, columns }: Matrix): Matrix<Uint8Array> {
  return {
    rows,
    columns: features.map((feature, i) =>
      feature.kind === 'numeric' ? binValues(columns[i], feature.edges) : binLevels(columns[i]),
    ),
  };
}

/** For each feature, the rows in each bin or level, and last those that are missing. */
export function binCounts(features: readonly FeatureShape[], { columns }: Matrix<Uint8Array>): number[][] {
  return features.map((feature, i) => {
    const counts = new Float64Array(MISSING_BIN + 1);
    for (const bin of columns[i]) counts[bin]++;
    return [...counts.subarray(0, binCount(feature)), counts[MISSING_BIN]];
  });
}

/** The columns that a feature reads. */
export function columnsOf(feature: Feature): string[] {
  return transformerOf(feature).columns(feature);
}
