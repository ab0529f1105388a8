import { LINKS } from '../links.js';
import type { Coefficients } from '../model-kind.js';
import type { Matrix, Problem } from '../types.js';
import { designColumns, designNames, featureOffsets } from './design.js';

/** Where an optimizer stood when it was paused. */
export interface Checkpoint {
  point: number[];
  /** What else the optimizer needs to go on, in a form of its own. */
  memory: number[][];
  objectiveHistory: number[];
}

/**
 * prediction = link(intercept + weights . x), in the features' own units. A missing or infinite number counts as its
 * training mean. A missing, unknown or dropped level sets none of its feature's columns.
 */
export interface LinearModel {
  kind: 'linear';
  link: 'identity' | 'logit' | 'softmax';
  /** One per output. */
  intercepts: number[];
  /** Outputs x design columns. Empty for the baseline, as are `means` and `deviations`. */
  weights: number[][];
  /** Of each design column, over the training rows. */
  means: number[];
  /** Of each design column, over the training rows. 0 marks a constant. */
  deviations: number[];
  /** Only on a paused fit. */
  checkpoint?: Checkpoint;
}

/** One set per output, in the features' own units, by `feature` or `feature=level`. */
export function coefficientsOf(model: LinearModel, problem: Problem): Coefficients[] {
  const names = designNames(problem);
  return model.intercepts.map((intercept, output) => ({
    intercept,
    terms: Object.fromEntries((model.weights[output] ?? []).map((weight, j) => [names[j], weight])),
  }));
}

/**
 * Each output's score where every number is at its mean and no level is set. Scores are summed from there, which
 * keeps their precision when a feature lies far from 0, as a date does.
 */
export function centerScores(model: LinearModel, problem: Problem): number[] {
  const columns = designColumns(problem);
  return model.intercepts.map((intercept, output) =>
    (model.weights[output] ?? []).reduce(
      (score, weight, j) => (columns[j].level === undefined ? score + weight * model.means[j] : score),
      intercept,
    ),
  );
}

/** Where `addFeatureScores` adds: row r goes to `values[first + r * stride]`. */
export interface ScoreTarget {
  values: Float64Array;
  first: number;
  stride: number;
}

/** Adds how far each feature moves one output from its center score, to the target that `targetOf` gives for it. */
export function addFeatureScores(
  model: LinearModel,
  problem: Problem,
  matrix: Matrix,
  output: number,
  targetOf: (feature: number) => ScoreTarget,
): void {
  if (model.weights.length === 0) return;
  const offsets = featureOffsets(problem);
  problem.features.forEach((shape, feature) => {
    const weights = model.weights[output].slice(offsets[feature], offsets[feature + 1]);
    if (weights.every((weight) => weight === 0)) return;
    const cells = matrix.columns[feature].subarray(0, matrix.rows);
    if (shape.kind === 'numeric')
      addNumbers(targetOf(feature), cells, weights[0], model.means[offsets[feature]]);
    else addLevels(targetOf(feature), cells, Float64Array.from(weights));
  });
}

function addNumbers(
  { values, first, stride }: ScoreTarget,
  cells: Float64Array,
  weight: number,
  mean: number,
): void {
  for (let row = 0; row < cells.length; row++) {
    if (Number.isFinite(cells[row])) values[first + row * stride] += weight * (cells[row] - mean);
  }
}

function addLevels({ values, first, stride }: ScoreTarget, cells: Float64Array, weights: Float64Array): void {
  for (let row = 0; row < cells.length; row++) {
    // False for NaN too.
    if (cells[row] < weights.length) values[first + row * stride] += weights[cells[row] | 0];
  }
}

export function predictLinear(model: LinearModel, problem: Problem, matrix: Matrix): Float64Array {
  const outputs = model.intercepts.length;
  const values = new Float64Array(matrix.rows * outputs);
  centerScores(model, problem).forEach((score, output) => {
    for (let i = output; i < values.length; i += outputs) values[i] = score;
    addFeatureScores(model, problem, matrix, output, () => ({ values, first: output, stride: outputs }));
  });
  LINKS[model.link].apply(values, outputs);
  return values;
}
