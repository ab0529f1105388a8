// Spark's boosting scheme. There is no constant start: the first tree is fitted to the labels and has weight 1. Later
// trees are fitted to the negative gradient, and their leaves are its plain means.
import * as z from 'zod';
import { UserError } from '../../errors.js';
import type { BinLearner, Problem } from '../types.js';
import { boost, firstRounds, type BoostingScheme } from './boosting.js';
import { estimateFitBytes } from './estimate-bytes.js';
import { Grower, plainTree, type GrowthPlan } from './grower.js';
import { withKernel } from './kernel.js';
import type { TreeModel } from './model.js';
import { crossEntropy, squaredError } from './objectives.js';
import * as shared from './params.js';
import { predictBins } from './predict.js';

const params = z
  .strictObject({
    maxIter: shared.treeCount.default(20).describe('The number of trees.'),
    numTrees: shared.numTreesAlias,
    stepSize: shared.stepSize,
    lossType: z
      .enum(['squared', 'absolute', 'logistic'])
      .optional()
      .describe('Default: squared for numbers, logistic for classes.'),
    ...shared.sparkTreeParams,
    subsamplingRate: shared.share.default(1).describe('The share of rows drawn for each tree.'),
    featureSubsetStrategy: shared.featureSubsetStrategy.default('all').describe(shared.STRATEGY_MEANING),
    impurity: z.enum(['variance']).optional().describe('Boosted trees always reduce variance.'),
    seed: shared.seed,
  })
  .overwrite(shared.resolveNumTrees);
export type GbtParams = z.infer<typeof params>;

type Loss = Pick<BoostingScheme, 'objective' | 'prepareTree'>;

function planOf(problem: Problem, gbt: GbtParams): GrowthPlan {
  return {
    tree: {
      ...plainTree(problem),
      maxDepth: gbt.maxDepth,
      minRows: gbt.minInstancesPerNode,
      minGain: gbt.minInfoGain,
      featuresPerNode: shared.featuresPerNode(gbt.featureSubsetStrategy, problem.features.length),
    },
    maxBins: gbt.maxBins,
    samplingRate: gbt.subsamplingRate,
    withReplacement: false,
  };
}

/**
 * With labels y of -1 and 1, Spark's trees fit 4y / (1 + e^(2yF)), and the log-odds are 2F. Here the score is the
 * log-odds, so weights are doubled, and that gradient is 4 x (label - p). At a score of 0, y is 2 x (label - p).
 */
function logisticLoss(grower: Grower, stepSize: number): Loss {
  const objective = crossEntropy(grower, [0]);
  return {
    objective,
    prepareTree(round) {
      grower.kernel.fitTo(objective.residuals(0), 0, round === 0 ? 2 : 4);
      return round === 0 ? 2 : 2 * stepSize;
    },
  };
}

/** Later trees fit 2 x (label - score), or for absolute loss its sign. */
function regressionLoss(grower: Grower, { lossType, stepSize }: GbtParams): Loss {
  const { kernel } = grower;
  const objective = squaredError(grower, 0);
  const differences = objective.residuals(0);
  const signs = lossType === 'absolute' ? kernel.allocate(8 * grower.set.rows) : null;
  return {
    objective,
    prepareTree(round) {
      if (round === 0) kernel.fitTo(differences, grower.labelCenter, 1);
      else if (signs === null) kernel.fitTo(differences, 0, 2);
      else {
        kernel.signsOf(differences, signs);
        kernel.fitTo(signs, 0, 1);
      }
      return round === 0 ? 1 : stepSize;
    },
  };
}

function checkLoss({ task }: Problem, { lossType }: GbtParams): void {
  if (lossType === undefined || (lossType === 'logistic') === (task === 'binary')) return;
  const choices = task === 'binary' ? 'logistic' : 'squared or absolute';
  throw new UserError(
    'bad-parameter',
    `lossType "${lossType}" does not suit a ${task} target. Use ${choices}.`,
  );
}

export const gbt: BinLearner<GbtParams, TreeModel> = {
  input: 'bins',
  tasks: ['binary', 'regression'],
  params,
  version: 3,

  fit(problem, set, given, control) {
    checkLoss(problem, given);
    return withKernel((kernel) => {
      const grower = new Grower(kernel, problem, set, planOf(problem, given));
      const loss =
        problem.task === 'binary' ? logisticLoss(grower, given.stepSize) : regressionLoss(grower, given);
      return boost(grower, { ...loss, rounds: given.maxIter, seed: given.seed ?? control.seed }, control);
    });
  },

  predictBins,

  estimateBytes: (problem, rows, given) =>
    estimateFitBytes(problem, rows, planOf(problem, given), {
      treeCount: given.maxIter,
      doublesPerRow: problem.task === 'binary' || given.lossType === 'absolute' ? 2 : 1,
    }),

  nestedParams: () => ['maxIter'],
  truncate: (model, { maxIter }) => firstRounds(model, maxIter),
};
