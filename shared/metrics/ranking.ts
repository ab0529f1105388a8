import { sortScores } from './sort-scores.js';
import type { ScoredRows } from './types.js';

/** For each distinct score, highest first, the weight of the rows of each class that score at least as much. */
export interface Ranking {
  scores: Float64Array;
  truePositives: Float64Array;
  falsePositives: Float64Array;
}

export interface RocPoint {
  falsePositiveRate: number;
  truePositiveRate: number;
}

export interface PrPoint {
  recall: number;
  precision: number;
}

/** Null unless the task is binary, every score is finite and both classes have rows. */
export function rankScores({ task, label, prediction, weight }: ScoredRows): Ranking | null {
  if (task !== 'binary') return null;
  const count = label.length;
  const scores = prediction.slice();
  // The weight of each row, negated for the negative class.
  const tags = new Float64Array(count);
  for (let row = 0; row < count; row++) {
    if (!Number.isFinite(scores[row])) return null;
    tags[row] = (weight ? weight[row] : 1) * (2 * label[row] - 1);
  }
  const truePositives = new Float64Array(count);
  const falsePositives = new Float64Array(count);
  sortScores({ scores, tags }, { scores: truePositives, tags: falsePositives });

  let last = -1;
  let positives = 0;
  let negatives = 0;
  for (let i = 0; i < count; i++) {
    // Sums without a branch, which the classes would make unpredictable.
    positives += (Math.abs(tags[i]) + tags[i]) / 2;
    negatives += (Math.abs(tags[i]) - tags[i]) / 2;
    if (i === 0 || scores[i] !== scores[last]) last++;
    scores[last] = scores[i];
    truePositives[last] = positives;
    falsePositives[last] = negatives;
  }
  if (positives === 0 || negatives === 0) return null;
  return {
    scores: scores.subarray(0, last + 1),
    truePositives: truePositives.subarray(0, last + 1),
    falsePositives: falsePositives.subarray(0, last + 1),
  };
}

/** Trapezoids from (0, 0), so a tie between the classes counts a half. */
export function areaUnderRoc({ truePositives: hits, falsePositives: alarms }: Ranking): number {
  const last = hits.length - 1;
  let area = alarms[0] * hits[0];
  for (let i = 1; i <= last; i++) area += (alarms[i] - alarms[i - 1]) * (hits[i] + hits[i - 1]);
  return Math.min(1, area / (2 * hits[last] * alarms[last]));
}

/** Trapezoids from (0, the first precision), as in Spark. This is not average precision. */
export function areaUnderPr(ranking: Ranking): number {
  const hits = ranking.truePositives;
  let previous = precisionAt(ranking, 0);
  let area = 2 * hits[0] * previous;
  for (let i = 1; i < hits.length; i++) {
    const precision = precisionAt(ranking, i);
    area += (hits[i] - hits[i - 1]) * (precision + previous);
    previous = precision;
  }
  return Math.min(1, area / (2 * hits[hits.length - 1]));
}

export function rocPoints(ranking: Ranking, maxPoints: number): RocPoint[] {
  const { truePositives: hits, falsePositives: alarms } = ranking;
  const last = hits.length - 1;
  const points = thin(ranking, maxPoints - 1).map((i) => ({
    falsePositiveRate: alarms[i] / alarms[last],
    truePositiveRate: hits[i] / hits[last],
  }));
  return [{ falsePositiveRate: 0, truePositiveRate: 0 }, ...points];
}

export function prPoints(ranking: Ranking, maxPoints: number): PrPoint[] {
  const hits = ranking.truePositives;
  const points = thin(ranking, maxPoints - 1).map((i) => ({
    recall: hits[i] / hits[hits.length - 1],
    precision: precisionAt(ranking, i),
  }));
  return [{ recall: 0, precision: precisionAt(ranking, 0) }, ...points];
}

function precisionAt({ truePositives, falsePositives }: Ranking, i: number): number {
  return truePositives[i] / (truePositives[i] + falsePositives[i]);
}

/** At most `count` thresholds, spaced evenly along the ROC curve so that a rare class keeps its shape. */
function thin({ truePositives: hits, falsePositives: alarms }: Ranking, count: number): number[] {
  const last = hits.length - 1;
  if (hits.length <= count) return Array.from(hits.keys());
  const kept: number[] = [];
  let reached = 0;
  for (let i = 0; i < last; i++) {
    const progress = (hits[i] / hits[last] + alarms[i] / alarms[last]) / 2;
    const stretch = Math.min(count - 1, Math.floor(progress * count));
    if (stretch > reached) kept.push(i);
    reached = stretch;
  }
  return [...kept, last];
}
