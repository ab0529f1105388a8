import { outputCount, type Params, type Problem } from '../learners/types.js';
import type { MetricName } from '../metrics/types.js';
import type { Combination } from './combinations.js';
import { attemptsOf, BASELINE, type Search } from './search.js';
import { rank, type Standing } from './standings.js';

const boost = (params: Params): Combination => ({
  learner: 'newton-boost',
  params: { maxIter: 1000, earlyStoppingRounds: 20, stepSize: 0.1, ...params },
});

export function portfolio({ task }: Problem, _rows: number): Combination[] {
  return [
    { learner: task === 'regression' ? 'linear' : 'logistic', params: { regParam: 0.01 } },
    boost({ maxDepth: 4 }),
    { learner: 'random-forest', params: { numTrees: 100, maxDepth: 12, maxBins: 255 } },
  ];
}

export function* autoSearch(problem: Problem, metric: MetricName, rows: number): Search {
  const rowShare = Math.min(1, 2e7 / (rows * problem.features.length * outputCount(problem)));
  const standings: Standing[] = yield attemptsOf(portfolio(problem, rows), rowShare);
  yield attemptsOf([BASELINE, ...rank(standings, metric).slice(0, 1)]);
}
