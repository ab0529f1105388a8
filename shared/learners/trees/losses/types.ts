import type * as z from 'zod';
import type { LinkName } from '../../links.js';
import type { Task } from '../../types.js';
import type { Grower } from '../grower.js';
import type { Address } from '../kernel.js';

/** What a loss keeps for each row during a fit. Every address is that of one double per row, in the kernel. */
export interface RowState {
  /** Where an output's trees are added, after being multiplied by `direction`. */
  scores(output: number): Address;
  /** -1 where label - score is kept in place of the score. */
  direction: 1 | -1;
  /** Brings gradients and hessians up to date with the scores. */
  refresh(): void;
  /** The negative gradient of the loss: the way in which each score should move. */
  gradients(output: number): Address;
  /** Only for a loss whose hessian is its `own`. None may be negative. */
  hessians?(output: number): Address;
  /** The loss of each row as the scores stand, but for a constant. The function is good until the next tree is grown. */
  rowLosses(): (row: number) => number;
}

type Given<Param extends string> = Partial<Record<Param, number>>;

interface LossBase<Param extends string> {
  tasks: readonly Task[];
  /** Its own parameters, which become the learner's. Each needs a description that names its default. */
  params: Record<Param, z.ZodOptional<z.ZodNumber>>;
  /** How scores become predictions. */
  link: LinkName;
  /** Why the loss cannot take these labels, as in "needs labels above 0, but ...". Null when it can. */
  checkLabels(labels: Float64Array): string | null;
  /** For each output, the score before any tree, from the rows that trees are grown on. */
  startingScores(grower: Grower, given: Given<Param>): number[];
  /** The most that one tree may move a score. Where the hessian is near 0, a Newton step overshoots wildly. */
  maxStep: number;
  /**
   * The best value for a leaf, from the `scores` and the weights of its rows, which it may overwrite. Null where the
   * Newton step is good enough.
   */
  refitLeaf: ((scores: Float64Array, weights: Float64Array | null, given: Given<Param>) => number) | null;
  /** What its `RowState` and any refit hold for each output, for the estimate of memory. */
  doublesPerRow: number;
}

/** The kernel knows these two hessians, which saves storing them: 1, and p (1 - p) for a gradient of label - p. */
interface LossWithKnownHessian<Param extends string> extends LossBase<Param> {
  hessian: 'one' | 'log-loss';
  track(grower: Grower, startingScores: number[], given: Given<Param>): RowState;
}

interface LossWithOwnHessian<Param extends string> extends LossBase<Param> {
  hessian: 'own';
  track(grower: Grower, startingScores: number[], given: Given<Param>): Required<RowState>;
}

/** What boosting lowers. Gradients, hessians and losses are those of a row of weight 1. */
export type Loss<Param extends string = never> = LossWithKnownHessian<Param> | LossWithOwnHessian<Param>;
