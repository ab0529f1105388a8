import * as z from 'zod';
import type { FeatureValues } from '../onnx/feature-values.js';
import type { Graph, Value } from '../onnx/graph.js';
import type { ContributionScale } from './links.js';
import type { Matrix, Problem } from './types.js';

export interface Contributions {
  scale: ContributionScale;
  /** Shape: rows x outputs x (features + 1), the last being the base value. They add up to the score on `scale`. */
  values: Float64Array;
}

/** Of one output, in the features' own units. */
export interface Coefficients {
  intercept: number;
  /** By `feature` or `feature=level`. */
  terms: Record<string, number>;
}

/**
 * All that can be done with one kind of fitted model. A part that a kind lacks is null, so that none is left out by
 * oversight; `fittedKind` says what users get then.
 *
 * A model is JSON without NaN or Infinity, and may also hold typed arrays, which its file keeps bit for bit.
 */
export interface ModelKind<Model> {
  /** The shape of a stored model: an object whose `kind` is a literal. */
  schema: z.ZodType<Model> & z.core.$ZodTypeDiscriminable;
  /** What, in a model of that shape, does not fit the problem. After null, the other parts can trust the model. */
  faultIn(model: Model, problem: Problem): string | null;
  /** Row-major, `outputCount` to a row: the number, the probability of class 1, or the probability of each class. */
  predict(model: Model, problem: Problem, matrix: Matrix): Float64Array;
  /** Roughly the work of one prediction, where a step down a tree is 1. The report spends its time by it. */
  stepsPerRow(model: Model, problem: Problem): number;

  contributions: ((model: Model, problem: Problem, matrix: Matrix) => Contributions) | null;
  /** One share per feature. They add up to 1, or are all 0. */
  importance: ((model: Model, problem: Problem) => number[]) | null;
  /** A sentence for the report, on what those shares are shares of. */
  importanceMeaning: string | null;
  /** The fitted numbers, as text. */
  describe: ((model: Model, problem: Problem) => string) | null;
  /** One set per output. */
  coefficients: ((model: Model, problem: Problem) => Coefficients[]) | null;
  /** Adds to the graph what `predict` does. Shape: rows x outputs, as doubles. */
  onnx: ((model: Model, problem: Problem, graph: Graph, values: FeatureValues) => Value) | null;
}

/** The same parts for a model of any kind, with none missing. */
export type AnyKind<Model> = {
  [Part in Exclude<keyof ModelKind<Model>, 'importanceMeaning' | 'coefficients'>]: NonNullable<
    ModelKind<Model>[Part]
  >;
} & {
  importanceMeaning(model: Model): string;
  coefficients(model: Model, problem: Problem): Coefficients[] | undefined;
};

/** A forest holds millions of numbers, which is too many to give each a schema of its own. */
export const numberList = z.custom<number[]>(
  (value) => Array.isArray(value) && value.every(Number.isFinite),
  'expected a list of numbers',
);

/** The schema of a typed array of finite numbers, such as `binary(Float32Array)`. */
export function binary<Values extends ArrayLike<number>>(
  Type: new (length: number) => Values,
): z.ZodType<Values> {
  return z.custom<Values>(
    (value) => value instanceof Type && allFinite(value),
    `expected a ${Type.name} of finite numbers`,
  );
}

function allFinite(values: ArrayLike<number>): boolean {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return false;
  return true;
}
