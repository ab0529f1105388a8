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
/** The same where a final fit follows the refit. */
const SEARCH_SHARE_BEFORE_TWO_FITS = 0.5;

export function deadlinesOf({ startedAt, recipe: { budget, finalFit } }: RunRequest): Deadlines {
  if (budget === undefined) return { search: Infinity, refit: Infinity };
  const fitting = Math.max(0, budget * (1 - CLOSING.share) - CLOSING.seconds) * 1000;
  const start = Date.parse(startedAt);
  const share = finalFit === 'all' ? SEARCH_SHARE_BEFORE_TWO_FITS : SEARCH_SHARE;
  return { search: start + share * fitting, refit: start + fitting };
}
