import type { FitControl, FitResult, LearnerBase, PassLearner, Problem, TrainingSet } from './types.js';

/** A fit from sufficient statistics. */
interface SummaryFit<P, Model> extends LearnerBase<P, Model> {
  summarize(problem: Problem, set: TrainingSet<Float64Array>): Float64Array;
  /** The summary of both sets of rows. Changes neither argument. */
  mergeSummaries(problem: Problem, a: Float64Array, b: Float64Array): Float64Array;
  fit(problem: Problem, summary: Float64Array, params: P, control: FitControl<Model>): FitResult<Model>;
}

export type SummaryLearner<P, Model> = SummaryFit<P, Model> & PassLearner<P, Model, never>;

/** Sufficient statistics take one pass, whatever the parameters. */
export function inOnePass<P, Model>(learner: SummaryFit<P, Model>): SummaryLearner<P, Model> {
  return {
    ...learner,
    input: 'passes',
    start: () => null,
    mapBlock: (problem, _state, set) => learner.summarize(problem, set),
    merge: (problem, a, b) => learner.mergeSummaries(problem, a, b),
    advance: (problem, { sums }, params, control) => learner.fit(problem, sums, params, control),
  };
}
