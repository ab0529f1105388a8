import type { FeatureShape, Problem } from '../types.js';

/** A column of the design matrix: a numeric feature, or the indicator of one level of a categorical one. */
export interface DesignColumn {
  feature: number;
  level?: number;
}

/** The design columns, feature by feature. Weights, means and deviations are all in this order. */
export function designColumns({ features }: Problem): DesignColumn[] {
  return features.flatMap((shape, feature) =>
    shape.kind === 'numeric'
      ? [{ feature }]
      : Array.from({ length: shape.oneHotLevels }, (_, level) => ({ feature, level })),
  );
}

function featureWidth(shape: FeatureShape): number {
  return shape.kind === 'numeric' ? 1 : shape.oneHotLevels;
}

/** Where each feature's design columns start, and last the number of them all. */
export function featureOffsets({ features }: Problem): number[] {
  const offsets = [0];
  for (const shape of features) offsets.push(offsets[offsets.length - 1] + featureWidth(shape));
  return offsets;
}

export function designWidth({ features }: Problem): number {
  return features.reduce((width, shape) => width + featureWidth(shape), 0);
}

/** The sign that each design column's coefficient must have, or 0. */
export function designSigns(problem: Problem): number[] {
  return designColumns(problem).map(({ feature }) => {
    const shape = problem.features[feature];
    return shape.kind === 'numeric' ? (shape.monotone ?? 0) : 0;
  });
}

export function numericCount({ features }: Problem): number {
  return features.filter((shape) => shape.kind === 'numeric').length;
}

/** `feature`, or `feature=level`. */
export function designNames({ features }: Problem): string[] {
  return features.flatMap((shape) =>
    shape.kind === 'numeric'
      ? [shape.name]
      : shape.levels.slice(0, shape.oneHotLevels).map((level) => `${shape.name}=${level}`),
  );
}
