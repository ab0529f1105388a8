import { designWidth } from '../learners/linear/design.js';
import { MAX_LINEAR_COLUMNS } from '../learners/linear/least-squares.js';
import { outputCount, type Params, type Problem } from '../learners/types.js';
import type { MetricName } from '../metrics/types.js';
import { boostingWork, neighboursOf, STARTING_POINTS, withMovesThatHelped } from './boosting-space.js';
import type { Combination } from '../recipe/combinations.js';
import { attemptsOf, BASELINE, fullSearch, type Search } from './search.js';
import { advantage, combinationId, rank, type ScoredStanding, type Standing } from './standings.js';

/** All that the automatic search knows of a table. */
export interface SearchTable {
  problem: Problem;
  rows: number;
  /** Of a numeric target. The penalties of `linear` are in its units. */
  labelDeviation: number;
}

/**
 * Effort is counted in cells visited, never in seconds, so that the search is the same on any machine. A core visits
 * very roughly 500 million a second.
 */
const WORK = { refining: 6e9, finishing: 1e10 };
/** Candidates are compared on a sample of about so many cells, and the best then fitted on all rows. */
const EXPLORED = { cells: 1.5e6, minRows: 15_000 };
const REFINING_ROUNDS = 2;

const cellsPerRow = ({ problem }: SearchTable): number => problem.features.length * outputCount(problem);

function exploredShare(table: SearchTable): number {
  const share = Math.max(EXPLORED.minRows, EXPLORED.cells / cellsPerRow(table)) / table.rows;
  return share > 0.6 ? 1 : Number(share.toPrecision(2));
}

function linearModels({ problem, labelDeviation }: SearchTable): Combination[] {
  if (designWidth(problem) > MAX_LINEAR_COLUMNS) return [];
  const [learner, unit] = problem.task === 'regression' ? ['linear', labelDeviation] : ['logistic', 1];
  const penalties =
    outputCount(problem) > 1
      ? [
          [0.001, 0],
          [0.03, 0],
        ]
      : [
          [0.0001, 0],
          [0.01, 0],
          [0.1, 0],
          [1, 0],
          [0.003, 0.9],
          [0.02, 0.5],
        ];
  return penalties.map(([strength, elasticNetParam]) => ({
    learner,
    params: { regParam: Number((strength * unit).toPrecision(1)), elasticNetParam },
  }));
}

/** Leaves grow with the table, which keeps a forest to a few megabytes. */
function forest({ rows }: SearchTable): Combination {
  return {
    learner: 'random-forest',
    params: {
      numTrees: 100,
      maxDepth: 20,
      maxBins: 255,
      minInstancesPerNode: Math.max(2, Math.round(rows / 1500)),
    },
  };
}

function boosted(shape: Params, stepSize: number, maxIter = 1000): Combination {
  return {
    learner: 'newton-boost',
    params: { ...shape, stepSize, maxIter, earlyStoppingRounds: Math.round(2.5 / stepSize) },
  };
}

/** Each class has trees of its own, so many classes are explored with fewer shapes and in longer steps. */
const hasManyClasses = ({ problem }: SearchTable): boolean => outputCount(problem) > 4;
const exploringStep = (table: SearchTable): number => (hasManyClasses(table) ? 0.25 : 0.1);

/** With fewer rows there are too few to hold out for early stopping, and tuning would only fit the noise of the folds. */
const MIN_ROWS_TO_TUNE = 150;
const UNTUNED: Combination[] = [
  {
    learner: 'newton-boost',
    params: { maxIter: 100, stepSize: 0.05, maxDepth: 3, minChildWeight: 0.1, subsamplingRate: 0.8 },
  },
  { learner: 'random-forest', params: { numTrees: 100, maxDepth: 10, maxBins: 255 } },
];

/** The first round. The quickest learner comes first, for the sake of a short budget. */
export function portfolio(table: SearchTable): Combination[] {
  const linear = linearModels(table);
  if (table.rows < MIN_ROWS_TO_TUNE) return [...linear, ...UNTUNED];
  const shapes = STARTING_POINTS.slice(0, hasManyClasses(table) ? 2 : undefined);
  const [boost, ...boosts] = shapes.map((shape) => boosted(shape, exploringStep(table)));
  return [...linear.slice(0, 1), boost, ...linear.slice(1), ...boosts, forest(table)];
}

/** The best boosted shape again, in the smallest steps that can be afforded on all rows. */
function finished(table: SearchTable, leader: ScoredStanding, work: number): Combination {
  const cost = boostingWork(table, { ...leader, rowShare: 1 });
  const step = exploringStep(table);
  const stepSize = [0.02, 0.03, 0.05, 0.1].find((smaller) => (cost * step) / smaller <= work) ?? step;
  // What was best on a sample is too coarse for all the rows.
  const maxLeaves = Math.min(
    256,
    Number(leader.params.maxLeaves) * (leader.rowShare < 0.25 ? 4 : leader.rowShare < 1 ? 2 : 1),
  );
  const roundCells = table.rows * cellsPerRow(table) * leader.trials.length;
  return boosted(
    { ...leader.params, maxLeaves },
    stepSize,
    Math.min(3000, Math.max(300, 100 * Math.round(work / roundCells / 50))),
  );
}

/**
 * Tries linear, forest and boosted models; walks from the best boosted shape to better neighbours while the effort
 * lasts; and fits the leaders on all rows.
 */
export function* autoSearch(table: SearchTable, metric: MetricName): Search {
  if (table.rows < MIN_ROWS_TO_TUNE) return yield* fullSearch(portfolio(table));
  const rowShare = exploredShare(table);
  const tried: Standing[] = yield attemptsOf(portfolio(table), rowShare);
  const best = (...learners: string[]): ScoredStanding[] =>
    rank(tried, metric).filter(({ learner }) => learners.includes(learner));
  const isNew = (combination: Combination): boolean =>
    !tried.some((other) => combinationId(other) === combinationId(combination));

  let work = WORK.refining;
  for (let round = 0, [leader] = best('newton-boost'); leader && round < REFINING_ROUNDS; round++) {
    const cost = boostingWork(table, leader);
    const neighbours = neighboursOf(leader)
      .filter(isNew)
      .slice(0, Math.floor(work / cost));
    if (neighbours.length === 0) break;
    const results: Standing[] = yield attemptsOf(neighbours, rowShare);
    tried.push(...results);
    const helped = rank(results, metric).filter(
      ({ validation }) => advantage(metric, validation.mean, leader.validation.mean) > 0,
    );
    const together = withMovesThatHelped(leader, helped);
    if (isNew(together)) tried.push(...(yield attemptsOf([together], rowShare)));
    work -= cost * (neighbours.length + 1);
    if (helped.length === 0) break;
    [leader] = best('newton-boost');
  }

  const [leader, runnerUp] = best('newton-boost');
  const affordsTwo = runnerUp && 10 * boostingWork(table, { ...leader, rowShare: 1 }) <= WORK.finishing;
  const boosts = (affordsTwo ? [leader, runnerUp] : leader ? [leader] : []).map((one) =>
    finished(table, one, WORK.finishing / (affordsTwo ? 2 : 1)),
  );
  // A forest on all rows is dear, and is fitted only if it led.
  const others = [
    best('linear', 'logistic')[0],
    rank(tried, metric)
      .slice(0, 1)
      .find(({ learner }) => learner === 'random-forest'),
  ];
  yield attemptsOf([
    BASELINE,
    ...(rowShare < 1 ? others.filter((other) => other !== undefined) : []),
    ...boosts,
  ]);
}
