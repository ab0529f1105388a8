import type { RunRequest } from './types.js';

/** Milliseconds since the epoch. Infinite without a budget. */
export interface Deadlines {
  search: number;
  refit: number;
}

/** Kept free for scoring the test rows, publishing and the report. */
const CLOSING = { share: 0.1, seconds: 0.7 };
/** The share of the remaining time that the search gets. A refit takes about as long as two of its folds. */
const SEARCH_SHARE = 0.7;

export function deadlinesOf({ startedAt, recipe: { budget } }: RunRequest): Deadlines {
  if (budget === undefined) return { search: Infinity, refit: Infinity };
  const fitting = Math.max(0, budget * (1 - CLOSING.share) - CLOSING.seconds) * 1000;
  const start = Date.parse(startedAt);
  return { search: start + SEARCH_SHARE * fitting, refit: start + fitting };
}
