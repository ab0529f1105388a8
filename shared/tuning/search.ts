import type { MetricName } from '../metrics/types.js';
import { combinationId, rank, type Attempt, type Standing } from './standings.js';
import type { Combination } from '../recipe/combinations.js';

/**
 * A search yields a round of attempts and is handed their standings, in the same order. It keeps no other state, so
 * any worker can find the next round by replaying it over the stored trial results.
 */
export type Search = Generator<Attempt[], void, Standing[]>;

export const BASELINE: Attempt = { learner: 'baseline', params: {}, rowShare: 1 };

/** Drops repeats. */
export function attemptsOf(combinations: Combination[], rowShare = 1): Attempt[] {
  const byId = new Map(combinations.map((combination) => [combinationId(combination), combination]));
  return [...byId.values()].map(({ learner, params }) => ({ learner, params, rowShare }));
}

export function* fullSearch(combinations: Combination[]): Search {
  yield attemptsOf([BASELINE, ...combinations]);
}

const HALVING_FACTOR = 3;
/** On fewer rows than this, a ranking says little about the ranking on all of them. */
const MIN_HALVING_ROWS = 500;

/** Successive halving: each round keeps the best third, and gives them three times the rows. */
export function* halvingSearch(combinations: Combination[], metric: MetricName, rows: number): Search {
  let survivors = combinations.filter(({ learner }) => learner !== BASELINE.learner);
  let divisor = 1;
  while (divisor * HALVING_FACTOR < Math.min(survivors.length, rows / MIN_HALVING_ROWS))
    divisor *= HALVING_FACTOR;

  for (; divisor > 1; divisor /= HALVING_FACTOR) {
    const standings = yield attemptsOf(survivors, 1 / divisor);
    survivors = rank(standings, metric).slice(0, Math.ceil(standings.length / HALVING_FACTOR));
  }
  yield attemptsOf([BASELINE, ...survivors]);
}
