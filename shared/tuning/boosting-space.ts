import { hashText, mix, toUnit } from '../hash.js';
import { outputCount, type Params, type Problem } from '../learners/types.js';
import type { Combination } from '../recipe/combinations.js';
import type { ScoredStanding } from './standings.js';

/** The values that the automatic search gives each parameter of newton-boost, the most telling parameter first. */
const LADDERS: Record<string, number[]> = {
  featureSubsetStrategy: [0.1, 0.25, 0.5, 1],
  maxLeaves: [2, 4, 8, 16, 32, 64, 128],
  minInstancesPerNode: [1, 5, 20, 80],
  regLambda: [0.01, 1, 20],
  subsamplingRate: [0.5, 0.8, 1],
};

const point = (
  maxLeaves: number,
  featureSubsetStrategy: number,
  minInstancesPerNode: number,
  subsamplingRate: number,
): Params => ({
  maxLeaves,
  featureSubsetStrategy,
  minInstancesPerNode,
  subsamplingRate,
  regLambda: 1,
  minChildWeight: 0.001,
});

/** Middling, small and large trees. */
export const STARTING_POINTS = [point(32, 0.5, 20, 0.8), point(8, 0.25, 5, 0.8), point(64, 0.25, 5, 1)];

/** Points spread over the ladders, the same for every table. */
export function drawnShapes(count: number): Params[] {
  return Array.from({ length: count }, (_, draw) => {
    const rungs = Object.entries(LADDERS).map(([name, ladder]): [string, number] => [
      name,
      ladder[Math.floor(toUnit(mix(draw, hashText(name))) * ladder.length)],
    ]);
    return { ...STARTING_POINTS[0], ...Object.fromEntries(rungs) };
  });
}

/** One step up or down one ladder. */
export function neighboursOf({ learner, params }: Combination): Combination[] {
  return Object.entries(LADDERS).flatMap(([name, ladder]) => {
    const rung = ladder.indexOf(Number(params[name]));
    return [ladder[rung - 1], ladder[rung + 1]]
      .filter((value) => value !== undefined)
      .map((value) => ({ learner, params: { ...params, [name]: value } }));
  });
}

/** Makes all the steps at once. Where two concern one parameter, the earlier counts. */
export function withMovesThatHelped(from: Combination, neighbours: Combination[]): Combination {
  const moves = neighbours.flatMap(({ params }) =>
    Object.entries(params).filter(([name, value]) => value !== from.params[name]),
  );
  return { learner: from.learner, params: { ...from.params, ...Object.fromEntries(moves.reverse()) } };
}

/** Searching a leaf's bins for a split costs about as much as visiting so many rows. */
const ROWS_PER_LEAF = 100;

/** The cells that all folds of an attempt visit, given the rounds that they ran. */
export function boostingWork(
  { problem, rows }: { problem: Problem; rows: number },
  { params, trials, rowShare }: ScoredStanding,
): number {
  const rounds = trials.reduce(
    (sum, trial) =>
      sum + ((trial.status === 'scored' && trial.bestIteration) || 0) + Number(params.earlyStoppingRounds),
    0,
  );
  return (
    rounds *
    outputCount(problem) *
    problem.features.length *
    (rows * rowShare + ROWS_PER_LEAF * Number(params.maxLeaves))
  );
}
