// What the automatic search tries first.
import { designWidth } from '../learners/linear/design.js';
import { MAX_LINEAR_COLUMNS } from '../learners/linear/least-squares.js';
import { outputCount, type Params } from '../learners/types.js';
import type { Combination } from '../recipe/combinations.js';
import type { Effort } from '../recipe/schema.js';
import { drawnShapes, STARTING_POINTS } from './boosting-space.js';
import type { SearchTable } from './search-table.js';

export function linearModels({ problem, labelDeviation }: SearchTable): Combination[] {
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
export function forest({ rows }: SearchTable): Combination {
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

export function boosted(shape: Params, stepSize: number, maxIter = 1000): Combination {
  return {
    learner: 'newton-boost',
    params: { ...shape, stepSize, maxIter, earlyStoppingRounds: Math.round(2.5 / stepSize), compact: true },
  };
}

/** Each class has trees of its own, so many classes are explored with fewer shapes and in longer steps. */
const hasManyClasses = ({ problem }: SearchTable): boolean => outputCount(problem) > 4;
export const exploringStep = (table: SearchTable): number => (hasManyClasses(table) ? 0.25 : 0.1);

/** With fewer rows there are too few to hold out for early stopping, and tuning would only fit the noise of the folds. */
export const MIN_ROWS_TO_TUNE = 150;
const UNTUNED: Combination[] = [
  {
    learner: 'newton-boost',
    params: { maxIter: 100, stepSize: 0.05, maxDepth: 3, minChildWeight: 0.1, subsamplingRate: 0.8 },
  },
  { learner: 'random-forest', params: { numTrees: 100, maxDepth: 10, maxBins: 255 } },
];

/** Nodes for each tree, so that a forest stays within a few megabytes however large the table is. */
export function extraTrees(table: SearchTable, params: Params = {}): Combination {
  const maxLeaves = Math.round(4096 / Math.sqrt(outputCount(table.problem)));
  return { learner: 'extra-trees', params: { numTrees: 100, maxLeaves, ...params } };
}

export const network = (params: Params = {}): Combination => ({ learner: 'neural-net', params });

/**
 * No tree predicts more than it has seen, and a skewed amount's squared error lies mostly in its largest values. A network
 * on the logarithm goes on rising there, by factors.
 */
const beyondTheLargest = ({ objectives }: SearchTable): Combination[] =>
  objectives.slice(1).some(({ lossType }) => lossType === 'gamma') ? [network({ transform: 'log' })] : [];

/** For a network or extra trees that came close to the lead: more of the same, at a price not worth paying before. */
export function followUps(
  table: SearchTable,
  { learner, params }: Combination,
  effort: Effort,
): Combination[] {
  if (learner === 'extra-trees')
    return [extraTrees(table, { minInstancesPerNode: 3, featureSubsetStrategy: 0.5 })];
  if (learner !== 'neural-net') return [];
  // Longer, and with plain scales in place of learned curves, which suits smooth data.
  const smoother = network({ ...params, maxBins: 1, maxSteps: 4000, weightDecay: 0.05, dropout: 0.05 });
  return effort === 'thorough'
    ? [smoother, network({ ...params, hiddenUnits: 128, maxSteps: 8000 })]
    : [smoother];
}

const DRAWN_SHAPES = 20;

/** Wide rounds cost little more time than narrow ones where every trial has a worker. */
function wideField(table: SearchTable): Combination[] {
  const shapes = drawnShapes(hasManyClasses(table) ? DRAWN_SHAPES / 2 : DRAWN_SHAPES);
  const objectiveOf = (i: number): Params => table.objectives[i % table.objectives.length];
  return [
    ...shapes.map((shape, i) => boosted({ ...shape, ...objectiveOf(i) }, exploringStep(table))),
    forest(table),
    extraTrees(table, { minInstancesPerNode: 8 }),
    network({ maxBins: 1 }),
    network({ maxBins: 8, dropout: 0, hiddenLayers: 3 }),
    network({ hiddenLayers: 1, dropout: 0.3, stepSize: 0.003 }),
  ];
}

/** What every search tries, and what decides how many rows it can use. */
export const mainstay = (table: SearchTable): Combination =>
  boosted({ ...STARTING_POINTS[0], ...table.objectives[0] }, exploringStep(table));

/** The first round. The quickest learner comes first, for the sake of a short budget. */
export function portfolio(table: SearchTable, effort: Effort): Combination[] {
  const [objective, ...otherObjectives] = table.objectives;
  const linear = linearModels(table);
  if (table.rows < MIN_ROWS_TO_TUNE) {
    const [boost, forest] = UNTUNED;
    return [...linear, { ...boost, params: { ...boost.params, ...objective } }, forest].filter(table.admits);
  }
  const [first, ...shapes] = STARTING_POINTS.slice(0, hasManyClasses(table) ? 2 : undefined);
  const boosts = [
    ...shapes.map((shape) => ({ ...shape, ...objective })),
    ...otherObjectives.map((other) => ({ ...first, ...other })),
  ];
  const others =
    effort === 'quick' ? [forest(table)] : [extraTrees(table), network(), ...beyondTheLargest(table)];
  return [
    ...linear.slice(0, 1),
    mainstay(table),
    ...linear.slice(1),
    ...boosts.map((params) => boosted(params, exploringStep(table))),
    ...others,
    ...(effort === 'thorough' ? wideField(table) : []),
  ].filter(table.admits);
}
