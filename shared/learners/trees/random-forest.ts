import * as z from 'zod';
import { UserError } from '../../errors.js';
import { outputCount, type BinLearner, type Problem } from '../types.js';
import { estimateFitBytes } from './estimate-bytes.js';
import { growForest, joinForests, type ForestScheme } from './forest.js';
import { Grower, plainTree, type GrowthPlan } from './grower.js';
import { withKernel } from './kernel.js';
import type { TreeModel } from './model.js';
import * as shared from './params.js';
import { predictBins } from './predict.js';
import { opened, stored } from './stored-model.js';
import { cutToDepth } from './truncate.js';

const params = z.strictObject({
  numTrees: shared.treeCount.default(20).describe('The number of trees.'),
  ...shared.sparkTreeParams,
  subsamplingRate: shared.share
    .default(1)
    .describe("The size of each tree's sample, as a share of the rows."),
  bootstrap: z
    .boolean()
    .default(true)
    .describe('Draw the sample with replacement. A forest of one tree never does.'),
  featureSubsetStrategy: shared.featureSubsetStrategy
    .default('auto')
    .describe(
      `${shared.STRATEGY_MEANING} auto is sqrt for classes, onethird for numbers and all for one tree.`,
    ),
  impurity: z
    .enum(['gini', 'entropy', 'variance'])
    .optional()
    .describe('What splits reduce. Default: gini for classes, variance for numbers.'),
  seed: shared.seed,
});
export type ForestParams = z.infer<typeof params>;

function planOf(problem: Problem, forest: ForestParams): GrowthPlan {
  const isRegression = problem.task === 'regression';
  const usesEntropy = forest.impurity === 'entropy';
  const byClass = problem.task === 'multiclass' || usesEntropy;
  const auto = forest.numTrees === 1 ? 'all' : isRegression ? 'onethird' : 'sqrt';
  return {
    tree: {
      ...plainTree(problem),
      maxDepth: forest.maxDepth,
      minRowsPerSide: forest.minInstancesPerNode,
      // The Gini impurity of two classes is twice the variance of their 0 and 1 labels, which is quicker to find.
      minGain: isRegression || byClass ? forest.minInfoGain : forest.minInfoGain / 2,
      featuresPerNode: shared.featuresPerNode(forest.featureSubsetStrategy, problem.features.length, auto),
      classCount: byClass ? problem.classCount : 0,
      usesEntropy,
      needsLeafRows: false,
    },
    maxBins: forest.maxBins,
    samplingRate: forest.subsamplingRate,
    withReplacement: forest.bootstrap && forest.numTrees > 1,
    mayReorder: true,
  };
}

function checkImpurity({ task }: Problem, { impurity }: ForestParams): void {
  if (impurity === undefined || (impurity === 'variance') === (task === 'regression')) return;
  const choices = task === 'regression' ? 'variance' : 'gini or entropy';
  throw new UserError(
    'bad-parameter',
    `impurity "${impurity}" does not suit a ${task} target. Use ${choices}.`,
  );
}

export const randomForest: BinLearner<ForestParams, TreeModel> = {
  input: 'bins',
  tasks: ['binary', 'multiclass', 'regression'],
  params,
  version: 3,

  fit(problem, set, forest, control) {
    checkImpurity(problem, forest);
    const plan = planOf(problem, forest);
    const scheme: ForestScheme = {
      numTrees: forest.numTrees,
      seed: forest.seed ?? control.seed,
      base: new Array<number>(outputCount(problem)).fill(0),
      finishTree(tree) {
        // Rounded weights can leave a share a hair above 1.
        if (problem.task === 'binary') tree.value = tree.value.map((share) => Math.min(share, 1));
      },
    };
    return withKernel((kernel) => {
      const grower = new Grower(kernel, problem, set, plan);
      if (plan.tree.classCount === 0) kernel.fitTo(grower.loadLabels(), 0, grower.labelCenter, 1);
      return growForest(grower, scheme, control);
    });
  },

  predictBins,

  estimateBytes: (problem, rows, forest) =>
    estimateFitBytes(problem, rows, planOf(problem, forest), {
      treeCount: forest.numTrees,
      doublesPerRow: 1,
    }),

  // A single tree is grown on other rows and features than the first of many.
  nestedParams: ({ numTrees }) => (numTrees === 1 ? ['maxDepth'] : ['numTrees', 'maxDepth']),

  truncate(model, { numTrees, maxDepth }, problem) {
    const trees = opened(model).trees.slice(0, numTrees);
    return stored({ ...model, trees: trees.map((tree) => cutToDepth(tree, maxDepth, problem)) });
  },

  joinParts: joinForests,
};
