// Spark's boosting scheme. There is no constant start: the first tree is fitted to the labels and has weight 1. Later
// trees are fitted to the negative gradient, and their leaves are its plain means.
import * as z from 'zod';
import type { BinLearner, Problem } from '../types.js';
import { boost, firstRounds, type BoostingScheme } from './boosting.js';
import { estimateFitBytes } from './estimate-bytes.js';
import { Grower, plainTree, type GrowthPlan } from './grower.js';
import { withKernel } from './kernel.js';
import { checkLabels, LOSSES, lossNameFor } from './losses/index.js';
import { sparkAbsolute } from './losses/pinball.js';
import type { Loss } from './losses/types.js';
import type { TreeModel } from './model.js';
import * as shared from './params.js';
import { predictBins } from './predict.js';

const SPARK_LOSSES = ['squared', 'absolute', 'logistic'] as const;
type SparkLoss = (typeof SPARK_LOSSES)[number];

/**
 * What Spark's gradients and tree weights are, as multiples of ours. For squared loss it fits 2 x (label - score).
 * With labels y of -1 and 1, it fits 4y / (1 + e^(2yF)), and the log-odds are 2F. Here the score is the log-odds, so
 * weights are doubled, and that gradient is 4 x (label - p).
 */
const SPARK_FORMS: Record<SparkLoss, { loss: Loss; gradient: number; weight: number }> = {
  squared: { loss: LOSSES.squared, gradient: 2, weight: 1 },
  absolute: { loss: sparkAbsolute, gradient: 1, weight: 1 },
  logistic: { loss: LOSSES.logistic, gradient: 4, weight: 2 },
};

const params = z
  .strictObject({
    maxIter: shared.treeCount.default(20).describe('The number of trees.'),
    numTrees: shared.numTreesAlias,
    stepSize: shared.stepSize,
    lossType: z.enum(SPARK_LOSSES).optional().describe('Default: squared for numbers, logistic for classes.'),
    ...shared.sparkTreeParams,
    subsamplingRate: shared.share.default(1).describe('The share of rows drawn for each tree.'),
    featureSubsetStrategy: shared.featureSubsetStrategy.default('all').describe(shared.STRATEGY_MEANING),
    impurity: z.enum(['variance']).optional().describe('Boosted trees always reduce variance.'),
    seed: shared.seed,
  })
  .overwrite(shared.resolveNumTrees);
export type GbtParams = z.infer<typeof params>;

function planOf(problem: Problem, gbt: GbtParams): GrowthPlan {
  return {
    tree: {
      ...plainTree(problem),
      maxDepth: gbt.maxDepth,
      minRowsPerSide: gbt.minInstancesPerNode,
      minGain: gbt.minInfoGain,
      featuresPerNode: shared.featuresPerNode(gbt.featureSubsetStrategy, problem.features.length),
    },
    maxBins: gbt.maxBins,
    samplingRate: gbt.subsamplingRate,
    withReplacement: false,
    keepsMonotone: true,
  };
}

function schemeOf(grower: Grower, lossName: SparkLoss, given: GbtParams, seed: number): BoostingScheme {
  const { kernel } = grower;
  const { loss, ...factors } = SPARK_FORMS[lossName];
  const state = loss.track(grower, [0], {});
  return {
    link: loss.link,
    base: [0],
    state,
    rounds: given.maxIter,
    seed,
    prepareTree(round) {
      if (round > 0) kernel.fitTo(state.gradients(0), 0, 0, factors.gradient);
      // At a score of 0, a label of -1 or 1 is 2 x (label - p), and a number is its own difference from the score.
      else if (lossName === 'logistic') kernel.fitTo(state.gradients(0), 0, 0, 2);
      else kernel.fitTo(state.scores(0), 0, grower.labelCenter, 1);
      return factors.weight * (round === 0 ? 1 : given.stepSize);
    },
  };
}

export const gbt: BinLearner<GbtParams, TreeModel> = {
  input: 'bins',
  tasks: ['binary', 'regression'],
  params,
  keepsMonotone: true,
  version: 3,

  fit(problem, set, given, control) {
    const lossName = lossNameFor(problem, given.lossType, SPARK_LOSSES);
    checkLabels(lossName, set);
    return withKernel((kernel) => {
      const grower = new Grower(kernel, problem, set, planOf(problem, given));
      return boost(grower, schemeOf(grower, lossName, given, given.seed ?? control.seed), control);
    });
  },

  predictBins,

  estimateBytes: (problem, rows, given) =>
    estimateFitBytes(problem, rows, planOf(problem, given), {
      treeCount: given.maxIter,
      doublesPerRow:
        SPARK_FORMS[given.lossType ?? lossNameFor(problem, undefined, SPARK_LOSSES)].loss.doublesPerRow,
    }),

  nestedParams: () => ['maxIter'],
  truncate: (model, { maxIter }) => firstRounds(model, maxIter),
};
