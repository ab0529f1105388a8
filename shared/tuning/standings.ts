import { sum } from '../arithmetic.js';
import { lowerIsBetter, type MetricName } from '../metrics/types.js';
import type { LeaderboardEntry } from './leaderboard-entry.js';
import { contentKey } from '../storage/content-key.js';
import type { Combination } from '../recipe/combinations.js';

/** A combination to cross-validate, trained on this share of each fold's training rows. */
export interface Attempt extends Combination {
  rowShare: number;
}

/** What one fold of an attempt gave. `skipped` means that the time budget ran out. */
export type TrialResult = { seconds: number } & (
  | { status: 'scored'; score: number; converged?: boolean; bestIteration?: number }
  | { status: 'failed'; error: string }
  | { status: 'skipped' }
);

export type Validated = NonNullable<LeaderboardEntry['validation']>;

export interface Standing extends Attempt {
  trials: TrialResult[];
  /** Null unless every fold gave a score. */
  validation: Validated | null;
}

export type ScoredStanding = Standing & { validation: Validated };

export function summarizeFolds(folds: number[]): Validated {
  const mean = sum(folds) / folds.length;
  const squares = folds.reduce((sum, score) => sum + (score - mean) ** 2, 0);
  return { mean, std: Math.sqrt(squares / Math.max(1, folds.length - 1)), folds };
}

export function standingOf(attempt: Attempt, trials: TrialResult[]): Standing {
  const scores = trials.flatMap((trial) => (trial.status === 'scored' ? [trial.score] : []));
  return { ...attempt, trials, validation: scores.length === trials.length ? summarizeFolds(scores) : null };
}

/** How much better the first score is than the second; negative if it is worse. */
export function advantage(metric: MetricName, score: number, other: number): number {
  return lowerIsBetter(metric) ? other - score : score - other;
}

/** Those with a score, best first. The earlier of two equals comes first. */
export function rank(standings: Standing[], metric: MetricName): ScoredStanding[] {
  return standings
    .filter((standing): standing is ScoredStanding => standing.validation !== null)
    .sort((a, b) => advantage(metric, b.validation.mean, a.validation.mean));
}

export const combinationId = ({ learner, params }: Combination): string => contentKey(learner, params);

/** Each combination once, by its attempt on the most rows that was not skipped. */
export function furthestAttempts(standings: Standing[]): Standing[] {
  const furthest = new Map<string, Standing>();
  for (const standing of standings) {
    const id = combinationId(standing);
    if (!furthest.has(id) || !wasSkipped(standing)) furthest.set(id, standing);
  }
  return [...furthest.values()];
}

export const wasSkipped = ({ trials }: Standing): boolean =>
  trials.some(({ status }) => status === 'skipped');

export function errorOf({ trials }: Standing): string | undefined {
  return trials.find((trial) => trial.status === 'failed')?.error;
}

export function secondsOf({ trials }: Standing): number {
  return trials.reduce((sum, trial) => sum + trial.seconds, 0);
}

export function entryOf(standing: Standing): LeaderboardEntry {
  const { learner, params, rowShare, validation } = standing;
  const error = errorOf(standing);
  const status =
    error !== undefined ? 'failed' : !validation ? 'skipped' : rowShare < 1 ? 'eliminated' : 'succeeded';
  return {
    learner,
    params,
    status,
    rowShare,
    validation,
    seconds: Number(secondsOf(standing).toFixed(3)),
    error,
  };
}
