import { sum } from '../arithmetic.js';
import { outputCount } from '../learners/types.js';
import { METRICS, type MetricName } from '../metrics/table.js';
import type { Combination } from '../recipe/combinations.js';
import type { Effort } from '../recipe/schema.js';
import { boostingWork, neighboursOf, withMovesThatHelped } from './boosting-space.js';
import { boosted, exploringStep, followUps, MIN_ROWS_TO_TUNE, portfolio } from './portfolio.js';
import { cellsPerRow, type SearchTable } from './search-table.js';
import { attemptsOf, BASELINE, fullSearch, type Search } from './search.js';
import {
  advantage,
  combinationId,
  rank,
  type Attempt,
  type ScoredStanding,
  type Standing,
} from './standings.js';

interface EffortPlan {
  /**
   * Work is counted in cells visited, never in seconds, so that the search is the same on any machine. A core visits
   * very roughly 500 million a second.
   */
  work: { refining: number; finishing: number };
  /** Candidates are compared on a sample of about so many cells, and the best then fitted on all rows. */
  exploredCells: number;
  refiningRounds: number;
  /** The boosted shapes whose neighbours are tried, and those that are finished in small steps. */
  refined: number;
  finished: number;
  /** A forest or a network is pursued if its error is within this share of the leader's. */
  reach: number;
}

const EFFORT_PLANS: Record<Effort, EffortPlan> = {
  quick: {
    work: { refining: 6e9, finishing: 1e10 },
    exploredCells: 1.5e6,
    refiningRounds: 2,
    refined: 1,
    finished: 2,
    reach: 0,
  },
  standard: {
    work: { refining: 4e9, finishing: 1e10 },
    exploredCells: 1.5e6,
    refiningRounds: 1,
    refined: 1,
    finished: 2,
    reach: 0.05,
  },
  thorough: {
    work: { refining: 3e10, finishing: 6e10 },
    exploredCells: 6e6,
    refiningRounds: 1,
    refined: 2,
    finished: 5,
    reach: 0.2,
  },
};
const MIN_EXPLORED_ROWS = 15_000;

function exploredShare(table: SearchTable, { exploredCells }: EffortPlan): number {
  const share = Math.max(MIN_EXPLORED_ROWS, exploredCells / cellsPerRow(table)) / table.rows;
  return share > 0.6 ? 1 : Number(share.toPrecision(2));
}

/** What a search has tried so far. */
class Field {
  readonly tried: Standing[] = [];

  constructor(
    readonly table: SearchTable,
    readonly metric: MetricName,
    readonly rowShare: number,
  ) {}

  /** Best first. */
  best(...learners: string[]): ScoredStanding[] {
    return rank(this.tried, this.metric).filter(
      ({ learner }) => learners.length === 0 || learners.includes(learner),
    );
  }

  /** The best of a learner, if its distance from a perfect score is within `reach` of the leader's. */
  within(reach: number, learner: string): ScoredStanding[] {
    const { better, range } = METRICS[this.metric];
    const errorOf = ({ validation }: ScoredStanding): number =>
      Math.abs(range[better === 'lower' ? 0 : 1] - validation.mean);
    const [leader] = this.best();
    return this.best(learner)
      .slice(0, 1)
      .filter((one) => errorOf(one) <= (1 + reach) * errorOf(leader));
  }

  untried(combinations: Combination[]): Combination[] {
    const ids = new Set(this.tried.map(combinationId));
    return combinations.filter((one) => !ids.has(combinationId(one)) && this.table.admits(one));
  }

  /** One round, unless there is nothing new to try. */
  *round(combinations: Combination[]): Generator<Attempt[], Standing[], Standing[]> {
    const attempts = attemptsOf(this.untried(combinations), this.rowShare);
    const results = attempts.length > 0 ? yield attempts : [];
    this.tried.push(...results);
    return results;
  }
}

/** Walks from the best boosted shapes to better neighbours, while the work lasts. */
function* refine(field: Field, plan: EffortPlan): Search {
  let work = plan.work.refining;
  for (let round = 0; round < plan.refiningRounds; round++) {
    const leaders = field.best('newton-boost').slice(0, plan.refined);
    if (leaders.length === 0) return;
    const [leader, cost] = [leaders[0], boostingWork(field.table, leaders[0])];
    const neighbours = field.untried(leaders.flatMap(neighboursOf)).slice(0, Math.floor(work / cost));
    const results = yield* field.round(neighbours);
    const ownIds = neighboursOf(leader).map(combinationId);
    const helped = rank(results, field.metric).filter(
      (one) =>
        ownIds.includes(combinationId(one)) &&
        advantage(field.metric, one.validation.mean, leader.validation.mean) > 0,
    );
    if (helped.length === 0) return;
    yield* field.round([withMovesThatHelped(leader, helped)]);
    work -= cost * (neighbours.length + 1);
  }
}

/** Smaller steps bear a little more boosting in all, and so do the rows that early stopping held out. */
const FINISHING_ROUNDS = 1.2;
const MAX_ROUNDS = 3000;
/** Scoring a row walks every tree, and each class has its own. So many take a few milliseconds. */
const TREES_OF_A_BLEND = 6000;

/** A boosted shape again, in the smallest steps that can be afforded on all rows. */
function finished(table: SearchTable, leader: ScoredStanding, work: number, maxTrees: number): Combination {
  const cost = boostingWork(table, { ...leader, rowShare: 1 });
  const step = exploringStep(table);
  const stops = leader.trials.flatMap((trial) =>
    trial.status === 'scored' ? (trial.bestIteration ?? []) : [],
  );
  const roundsAt = (size: number): number =>
    Math.ceil((FINISHING_ROUNDS * sum(stops) * step) / Math.max(1, stops.length) / size);
  const affords = (size: number): boolean =>
    (cost * step) / size <= work && roundsAt(size) * outputCount(table.problem) <= maxTrees;
  const stepSize = [0.02, 0.03, 0.05, 0.1].find(affords) ?? step;
  if (leader.rowShare === 1 && stops.length > 0) {
    // The folds' mean is a steadier guide than each fold's own few rows, and then none need be held out.
    const rounds = roundsAt(stepSize);
    const params = {
      ...leader.params,
      stepSize,
      maxIter: Math.min(MAX_ROUNDS, Math.max(1, rounds)),
      earlyStoppingRounds: 0,
    };
    return { learner: leader.learner, params };
  }
  // What was best on a sample is too coarse for all the rows.
  const maxLeaves = Math.min(
    256,
    Number(leader.params.maxLeaves) * (leader.rowShare < 0.25 ? 4 : leader.rowShare < 1 ? 2 : 1),
  );
  const roundCells = table.rows * cellsPerRow(table) * leader.trials.length;
  const maxIter = Math.min(MAX_ROUNDS, Math.max(300, 100 * Math.round(work / roundCells / 50)));
  return boosted({ ...leader.params, maxLeaves }, stepSize, maxIter);
}

/** The best boosted shapes that the work affords. The best of each objective comes first, as they blend better. */
function finishedBoosts(field: Field, { work, finished: most }: EffortPlan): Combination[] {
  const ranked = field.best('newton-boost');
  if (ranked.length === 0) return [];
  const isFirstOfItsLoss = (one: ScoredStanding): boolean =>
    ranked.find(({ params }) => params.lossType === one.params.lossType) === one;
  const afforded = Math.floor(
    work.finishing / (5 * boostingWork(field.table, { ...ranked[0], rowShare: 1 })),
  );
  const chosen = [...new Set([...ranked.filter(isFirstOfItsLoss), ...ranked])].slice(
    0,
    Math.max(1, Math.min(most, afforded)),
  );
  return chosen.map((one) =>
    finished(field.table, one, work.finishing / chosen.length, TREES_OF_A_BLEND / Math.min(2, chosen.length)),
  );
}

/**
 * Tries unlike learners; refines the best boosted shape; and ends on all rows with the best boosting in small steps and
 * with more of whatever else came close. Their blend is chosen afterwards.
 */
export function* autoSearch(table: SearchTable, metric: MetricName, effort: Effort): Search {
  if (table.rows < MIN_ROWS_TO_TUNE) return yield* fullSearch(portfolio(table, effort));
  const plan = EFFORT_PLANS[effort];
  const field = new Field(table, metric, exploredShare(table, plan));
  yield* field.round(portfolio(table, effort));
  yield* refine(field, plan);

  const close = ['random-forest', 'extra-trees', 'neural-net'].flatMap((learner) =>
    field.within(plan.reach, learner),
  );
  const onASample = field.rowShare < 1 ? [...field.best('linear', 'logistic').slice(0, 1), ...close] : [];
  const further = field.untried(close.flatMap((one) => followUps(table, one, effort)));
  yield attemptsOf([BASELINE, ...onASample, ...further, ...finishedBoosts(field, plan)]);
}
