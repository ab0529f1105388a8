import type * as z from 'zod';

export type Task = 'binary' | 'multiclass' | 'regression';

/** Bin codes are bytes: 0 to 254 are values, and this one is missing. */
export const MISSING_BIN = 255;
export const MAX_BINS = 255;

export interface NumericShape {
  kind: 'numeric';
  name: string;
  /** Ascending, at most 254. A value falls in the first bin b with value <= edges[b], or else in the last. */
  edges: number[];
  /** A typical value, the same for every fold. Sums are taken about it to avoid cancellation. */
  center: number;
  /** The prediction must never fall (1) or never rise (-1) with this feature. */
  monotone?: 1 | -1;
}

export interface CategoricalShape {
  kind: 'categorical';
  name: string;
  /** At most 255, commonest first. A level's index is both its value and its bin. */
  levels: string[];
  /** Linear models give a column to the first so many levels: all of them, or all but the last. */
  oneHotLevels: number;
}

export type FeatureShape = NumericShape | CategoricalShape;

export interface Problem {
  task: Task;
  /** 0 for regression. */
  classCount: number;
  features: FeatureShape[];
}

/**
 * One array per feature. A `Float64Array` holds values (a number, or a level's index), with NaN for a missing
 * value or an unknown level. A `Uint8Array` holds bin codes.
 */
export interface Matrix<Cells extends Float64Array | Uint8Array = Float64Array> {
  rows: number;
  columns: Cells[];
}

/** Learners must not change it: a worker keeps it for its next trial. */
export interface TrainingSet<Cells extends Float64Array | Uint8Array> extends Matrix<Cells> {
  /** The number to predict, or the class index. Class 1 is the positive one. */
  label: Float64Array;
  /** Null when all rows weigh 1. */
  weight: Float64Array | null;
  /** 1 on about a tenth of the rows: those that a learner holds out if it stops early. */
  stoppingRows: Uint8Array;
}

export type ParamValue = number | string | boolean;
export type Params = Record<string, ParamValue>;

export interface FitControl<Model> {
  seed: number;
  /** Call it every tree or iteration. It throws when the run is cancelled. True means: return what you have. */
  shouldPause: () => boolean;
  /** The model of a paused fit. Going on from it gives the same bits as never pausing. */
  resume?: Model;
  /** Fit only this share of the model; see `Learner.joinParts`. */
  part?: { index: number; of: number };
}

export interface FitResult<Model> {
  model: Model;
  /** True when `shouldPause` cut the fit short. */
  paused?: boolean;
  /** False when the optimizer ran out of iterations. */
  converged?: boolean;
  iterations?: number;
  objectiveHistory?: number[];
  /** The number of boosting rounds that early stopping chose, as a value for `maxIter`. */
  bestIteration?: number;
}

export interface LearnerBase<P, Model> {
  tasks: readonly Task[];
  /** A strict object whose every key has a description, and a default unless it is optional. */
  params: z.ZodType<P> & Pick<z.ZodObject, 'shape'>;
  /** True when its models keep the `monotone` constraints of the features. */
  keepsMonotone?: boolean;
  /** Part of every cache key: raise it when the same input would give another model. */
  version: number;
  /** Bytes that a fit needs beyond its `TrainingSet`. */
  estimateBytes(problem: Problem, rows: number, params: P): number;
  /** Parameters for which the model of a larger value contains the model of a smaller one. */
  nestedParams?(params: P): string[];
  /** The model that `params` would have given, cut from one fitted with larger nested parameters. */
  truncate?(model: Model, params: P, problem: Problem): Model;
  /** Present when a fit can be split with `FitControl.part`. The result has the bits of a single fit. */
  joinParts?(parts: Model[]): Model;
}

export interface BinLearner<P, Model> extends LearnerBase<P, Model> {
  input: 'bins';
  fit(
    problem: Problem,
    set: TrainingSet<Uint8Array>,
    params: P,
    control: FitControl<Model>,
  ): FitResult<Model>;
  /** The same bits as predicting from the values that gave these bins. */
  predictBins(model: Model, problem: Problem, matrix: Matrix<Uint8Array>): Float64Array;
}

export interface ValueLearner<P, Model> extends LearnerBase<P, Model> {
  input: 'values';
  fit(
    problem: Problem,
    set: TrainingSet<Float64Array>,
    params: P,
    control: FitControl<Model>,
  ): FitResult<Model>;
}

/**
 * Fits in passes over the table, so it never holds more than one block of rows. In a pass every block is mapped to
 * sums, which are merged in the order of the blocks, and the fit advances on their total.
 */
export interface PassLearner<P, Model, State = unknown> extends LearnerBase<P, Model> {
  input: 'passes';
  /** Plain JSON. Null stands for a first pass that depends on no parameter, which all folds and combinations share. */
  start(problem: Problem, params: P): State | null;
  mapBlock(problem: Problem, state: State | null, set: TrainingSet<Float64Array>): Float64Array;
  /** The sums of both sets of rows. Changes neither argument. */
  merge(problem: Problem, a: Float64Array, b: Float64Array): Float64Array;
  /** The state for another pass, or the end of the fit. */
  advance(
    problem: Problem,
    pass: { state: State | null; sums: Float64Array },
    params: P,
    control: FitControl<Model>,
  ): { next: State } | FitResult<Model>;
}

/** A fitted model is JSON without NaN or Infinity, and may hold typed arrays. A fit that cannot succeed throws `UserError`. */
export type Learner<P, Model> = BinLearner<P, Model> | ValueLearner<P, Model> | PassLearner<P, Model>;

export function outputCount({ task, classCount }: Pick<Problem, 'task' | 'classCount'>): number {
  return task === 'multiclass' ? classCount : 1;
}
