import type { Params } from '../learners/types.js';

export interface LeaderboardEntry {
  /** A learner's name, or `blend`. */
  learner: string;
  /** The parameters that the recipe or the search set; the rest have their defaults. */
  params: Params;
  /** Only a `succeeded` entry can win. `eliminated` ones lost an early round of halving, on `rowShare` of the rows. */
  status: 'succeeded' | 'eliminated' | 'failed' | 'skipped';
  rowShare: number;
  /** Null unless every fold gave a score. `std` is the sample deviation over folds. */
  validation: { mean: number; std: number; folds: number[] } | null;
  /** Fitting time, added over the folds. */
  seconds: number;
  error?: string;
  members?: { learner: string; params: Params; weight: number }[];
}
