import { sum } from '../arithmetic.js';
import type { Outputs, Target } from '../metrics/types.js';

/** How a model's answers were spread over some rows. Live answers are counted in the same bins. */
export interface AnswerDistribution {
  /** Between the bins of the number, or of the positive class's probability. Null: there is a bin for each class. */
  edges: number[] | null;
  counts: number[];
  /** Null for a multiclass model. */
  mean: number | null;
}

const BINS = 20;

/** Adds to `counts`, which has a place for each bin. */
export function countAnswers(
  { prediction, classes }: Outputs,
  edges: number[] | null,
  counts: number[],
): void {
  if (!edges) return classes?.forEach((decided) => counts[decided]++);
  for (const value of prediction) {
    let bin = 0;
    while (bin < edges.length && value > edges[bin]) bin++;
    counts[bin]++;
  }
}

/** Null when there are no rows. */
export function answerDistributionOf(scored: Target & Outputs): AnswerDistribution | null {
  const { task, classCount, prediction } = scored;
  if (prediction.length === 0) return null;
  const edges = task === 'multiclass' ? null : evenEdges(prediction.toSorted());
  const counts = new Array<number>(edges ? edges.length + 1 : classCount).fill(0);
  countAnswers(scored, edges, counts);
  return { edges, counts, mean: edges && sum(prediction) / prediction.length };
}

function evenEdges(sorted: Float64Array): number[] {
  const cuts = Array.from(
    { length: BINS - 1 },
    (_, i) => sorted[Math.floor(((i + 1) * sorted.length) / BINS)],
  );
  return [...new Set(cuts)].filter(Number.isFinite);
}
