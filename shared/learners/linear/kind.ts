import * as z from 'zod';
import { sum } from '../../arithmetic.js';
import { LINKS } from '../links.js';
import { numberList, type ModelKind } from '../model-kind.js';
import { outputCount, type Matrix, type Problem } from '../types.js';
import { designColumns, designNames, designWidth, featureOffsets } from './design.js';
import { addFeatureScores, centerScores, coefficientsOf, predictLinear, type LinearModel } from './model.js';
import { linearScores } from './onnx.js';

export const linearKind = {
  schema: z.object({
    kind: z.literal('linear'),
    link: z.enum(['identity', 'logit', 'softmax']),
    intercepts: numberList,
    weights: z.array(numberList),
    means: numberList,
    deviations: numberList,
  }),
  faultIn: (model, problem) =>
    fits(model, problem) ? null : 'its coefficients do not match its features and classes',
  predict: predictLinear,
  stepsPerRow: (_model, { features, classCount }) => features.length * Math.max(1, classCount - 1),
  contributions: (model, problem, matrix) => ({
    scale: LINKS[model.link].scale,
    values: contributions(model, problem, matrix),
  }),
  importance,
  importanceMeaning: "Each feature's share of the coefficients, on a common scale.",
  describe,
  coefficients: coefficientsOf,
  onnx: (model, problem, graph, values) =>
    LINKS[model.link].onnx(graph, linearScores(graph, values, model, problem)),
} satisfies ModelKind<LinearModel>;

function fits({ intercepts, weights, means }: LinearModel, problem: Problem): boolean {
  if (intercepts.length !== outputCount(problem)) return false;
  const isBaseline = weights.length === 0 && means.length === 0;
  const width = designWidth(problem);
  return (
    isBaseline ||
    (weights.length === intercepts.length && [means, ...weights].every((row) => row.length === width))
  );
}

/** weight x (value - training mean): the Shapley values of a linear score. The base is the mean score. */
function contributions(model: LinearModel, problem: Problem, matrix: Matrix): Float64Array {
  const features = problem.features.length;
  const stride = model.intercepts.length * (features + 1);
  const values = new Float64Array(matrix.rows * stride);
  const columns = designColumns(problem);
  centerScores(model, problem).forEach((score, output) => {
    const first = output * (features + 1);
    const start = new Float64Array(features + 1);
    start[features] = score;
    model.weights[output]?.forEach((weight, j) => {
      if (columns[j].level === undefined) return;
      start[columns[j].feature] -= weight * model.means[j];
      start[features] += weight * model.means[j];
    });
    for (let row = 0; row < matrix.rows; row++) values.set(start, row * stride + first);
    addFeatureScores(model, problem, matrix, output, (feature) => ({
      values,
      first: first + feature,
      stride,
    }));
  });
  return values;
}

/** The deviation of each feature's part of the score: for a number, its standardized coefficient. */
function importance(model: LinearModel, problem: Problem): number[] {
  const offsets = featureOffsets(problem);
  const spreads = problem.features.map((shape, feature) => {
    const first = offsets[feature];
    let spread = 0;
    for (const weights of model.weights) {
      const own = weights.slice(first, offsets[feature + 1]);
      spread +=
        shape.kind === 'numeric'
          ? Math.abs(own[0]) * model.deviations[first]
          : levelSpread(own, model.means.slice(first, offsets[feature + 1]));
    }
    return spread;
  });
  const total = sum(spreads);
  return spreads.map((spread) => (total > 0 ? spread / total : 0));
}

/** The deviation of a value that is `weights[k]` on `shares[k]` of the rows and 0 on the rest. */
function levelSpread(weights: number[], shares: number[]): number {
  const mean = weights.reduce((sum, weight, k) => sum + weight * shares[k], 0);
  const square = weights.reduce((sum, weight, k) => sum + weight * weight * shares[k], 0);
  return Math.sqrt(Math.max(0, square - mean * mean));
}

function describe(model: LinearModel, problem: Problem): string {
  const names = ['(intercept)', ...designNames(problem)];
  const width = names.reduce((longest, name) => Math.max(longest, name.length), 0);
  return model.intercepts
    .map((intercept, output) => {
      const lines = [intercept, ...(model.weights[output] ?? [])].map(
        (value, j) => `  ${names[j].padEnd(width)}  ${value < 0 ? '' : ' '}${Number(value.toPrecision(7))}`,
      );
      return [heading(model, problem, output), ...lines].join('\n');
    })
    .join('\n\n');
}

function heading({ link }: LinearModel, { task }: Problem, output: number): string {
  if (task === 'regression') return 'Prediction';
  if (link === 'logit') return 'Log-odds of the positive class';
  if (link === 'softmax') return `Logit of class ${output}`;
  return task === 'binary' ? 'Probability of the positive class' : `Probability of class ${output}`;
}
