import type { Value } from './graph.js';

/** A model's features as values of a graph. */
export interface FeatureValues {
  /**
   * Rows x 1: a number as a double with NaN for missing, and a category as an int64 code. Code 0 is missing or unseen,
   * and level k has code k + 1.
   */
  of(feature: number): Value;
  /** The same values for every row. */
  repeated(values: number[]): Value;
}
