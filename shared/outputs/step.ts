import type { ZodType } from 'zod';
import type { Contributions } from '../learners/model-kind.js';
import type { Matrix, Problem, Task } from '../learners/types.js';
import type { Outputs } from '../metrics/types.js';
import type { FeatureValues } from '../onnx/feature-values.js';
import type { Graph, Value } from '../onnx/graph.js';

/** Each output as a tensor with one row for each input row. Classes are indexes, of type int64. */
export type OutputValues = { [Name in keyof Outputs]: Value };

export interface ScoringContext {
  problem: Problem;
  matrix: Matrix;
}

export interface ExportContext {
  problem: Problem;
  graph: Graph;
  features: FeatureValues;
}

// Taken from a method, so that a step of any stored form fits the table's type.
type Explain<Stored> = {
  method(stored: Stored, contributions: Contributions, problem: Problem): Contributions;
}['method'];

/**
 * One step on the way from a fitted model's predictions to what a caller gets. It is given the outputs so far, and
 * returns those that it adds or replaces.
 *
 * @typeParam Stored What a model file holds for it.
 */
export interface OutputStep<Stored> {
  tasks: readonly Task[];
  /** What applies to a model that stores nothing for this step. With null, the step is then left out. */
  implied: Stored | null;
  schema: ZodType<Stored>;
  /** Why something of the right shape does not fit its model, or null. */
  fault(stored: Stored, problem: Problem): string | null;
  apply(stored: Stored, outputs: Outputs, context: ScoringContext): Partial<Outputs>;
  /** Gives the same answers as `apply`. */
  onnx(stored: Stored, values: OutputValues, context: ExportContext): Partial<OutputValues>;
  /** Makes contributions add up to the prediction that `apply` gives. Null if it leaves the prediction as it is. */
  explain: Explain<Stored> | null;
}
