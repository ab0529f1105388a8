// Second-order boosting, as in XGBoost and LightGBM: a leaf's value is the Newton step G / (H + regLambda).
import * as z from 'zod';
import { outputCount, type BinLearner, type Problem } from '../types.js';
import { boost, firstRounds, type BoostingScheme } from './boosting.js';
import { EarlyStopping, heldOutRows } from './early-stopping.js';
import { estimateFitBytes } from './estimate-bytes.js';
import { Grower, plainTree, type GrowthPlan } from './grower.js';
import { withKernel } from './kernel.js';
import {
  checkLabels,
  checkLossParams,
  LOSS_NAMES,
  LOSS_PARAMS,
  LOSSES,
  lossNameFor,
} from './losses/index.js';
import type { Loss, RowState } from './losses/types.js';
import type { TreeModel } from './model.js';
import { checkMonotone } from './monotone.js';
import * as shared from './params.js';
import { predictBins } from './predict.js';
import { leafRefitter } from './refit-leaves.js';

const DEFAULT_DEPTH = 6;

const penalty = z.number().min(0);

const params = z
  .strictObject({
    maxIter: shared.treeCount
      .default(100)
      .describe('The number of rounds. Each adds a tree, or with more than two classes one for each.'),
    numTrees: shared.numTreesAlias,
    stepSize: shared.stepSize,
    lossType: z
      .enum(LOSS_NAMES)
      .optional()
      .describe(
        'What the trees lower. Default: squared for numbers, logistic for two classes, softmax for more.',
      ),
    ...LOSS_PARAMS,
    maxDepth: shared.maxDepth
      .optional()
      .describe(
        `The most splits from the root to a leaf. Default: ${DEFAULT_DEPTH}, or ${shared.MAX_DEPTH} with maxLeaves.`,
      ),
    maxLeaves: shared.maxLeaves
      .optional()
      .describe('Grow each tree at the leaf that gains most, until it has so many leaves.'),
    maxBins: shared.maxBins.default(255).describe(shared.MAX_BINS_MEANING),
    minInstancesPerNode: shared.minInstancesPerNode,
    minChildWeight: penalty
      .default(1)
      .describe(
        'The least sum of hessians on each side of a split. With squared loss, a hessian is the weight of its row.',
      ),
    minInfoGain: penalty.default(0).describe("The least gain for which a node is split: XGBoost's gamma."),
    regLambda: penalty.default(1).describe('The L2 penalty on leaf values.'),
    regAlpha: penalty.default(0).describe('The L1 penalty on leaf values.'),
    categorySmoothing: penalty
      .default(10)
      .describe(
        'Judge each category as if it had so many more rows, all average. It keeps rare ones from misleading.',
      ),
    categoryPenalty: penalty
      .default(0.5)
      .describe(
        'What a split by category must gain for each level past the second, in units of the noise variance. Chance alone gains about 0.64.',
      ),
    subsamplingRate: shared.share.default(1).describe('The share of rows drawn for each tree.'),
    colsampleByTree: shared.share.default(1).describe('The share of features drawn for each tree.'),
    featureSubsetStrategy: shared.featureSubsetStrategy.default('all').describe(shared.STRATEGY_MEANING),
    earlyStoppingRounds: z
      .int()
      .min(0)
      .optional()
      .describe(
        'Hold out a tenth of the training rows, stop once so many rounds have not lowered their loss, and keep the best round. 0 is off.',
      ),
    compact: z
      .boolean()
      .optional()
      .describe(
        'Round each leaf to about four digits as it is grown, which halves the size of a large model.',
      ),
    seed: shared.seed,
  })
  .overwrite(shared.resolveNumTrees);
export type NewtonBoostParams = z.infer<typeof params>;

function planOf(problem: Problem, given: NewtonBoostParams, loss: Loss): GrowthPlan {
  const featuresPerTree = shared.shareOfFeatures(given.colsampleByTree, problem.features.length);
  return {
    tree: {
      ...plainTree(problem),
      maxDepth: given.maxDepth ?? (given.maxLeaves === undefined ? DEFAULT_DEPTH : shared.MAX_DEPTH),
      maxLeaves: given.maxLeaves ?? 0,
      minRowsPerSide: given.minInstancesPerNode,
      minHessianPerSide: given.minChildWeight,
      minGain: given.minInfoGain,
      gainIsPerWeight: false,
      l2Penalty: given.regLambda,
      l1Penalty: given.regAlpha,
      maxLeafValue: loss.maxStep / given.stepSize,
      categorySmoothing: given.categorySmoothing,
      categoryPenalty: given.categoryPenalty,
      featuresPerTree,
      featuresPerNode: shared.featuresPerNode(given.featureSubsetStrategy, featuresPerTree),
      hessiansVary: loss.hessian !== 'one',
    },
    maxBins: given.maxBins,
    samplingRate: given.subsamplingRate,
    withReplacement: false,
    keepsMonotone: true,
    // A refit is what gives leaves the labels' unit where the gradients lack it.
    hasUnitlessGradients: loss.link !== 'identity' || loss.refitLeaf !== null,
  };
}

export const newtonBoost: BinLearner<NewtonBoostParams, TreeModel> = {
  input: 'bins',
  tasks: ['binary', 'multiclass', 'regression'],
  params,
  keepsMonotone: true,
  version: 3,

  fit(problem, set, given, control) {
    checkLossParams(given);
    const lossName = lossNameFor(problem, given.lossType, LOSS_NAMES);
    const loss = LOSSES[lossName];
    checkLabels(lossName, set);
    checkMonotone(problem);
    return withKernel((kernel) => {
      const patience = given.earlyStoppingRounds ?? 0;
      const heldOut = patience > 0 ? heldOutRows(set) : new Int32Array(0);
      const grower = new Grower(kernel, problem, set, planOf(problem, given, loss), heldOut);
      const base = loss.startingScores(grower, given);
      const state: RowState = loss.track(grower, base, given);
      const { refitLeaf } = loss;
      const scheme: BoostingScheme = {
        link: loss.link,
        base,
        state,
        rounds: given.maxIter,
        seed: given.seed ?? control.seed,
        prepareTree(_round, output) {
          kernel.fitTo(state.gradients(output), state.hessians?.(output) ?? 0, 0, 1);
          return given.stepSize;
        },
        refitLeaves:
          refitLeaf === null
            ? undefined
            : leafRefitter(grower, (scores, weights) => refitLeaf(scores, weights, given)),
        isRounded: given.compact,
        stopping: heldOut.length > 0 ? new EarlyStopping(grower, state, heldOut, patience) : undefined,
      };
      return boost(grower, scheme, control);
    });
  },

  predictBins,

  estimateBytes(problem, rows, given) {
    const loss = LOSSES[given.lossType ?? lossNameFor(problem, undefined, LOSS_NAMES)];
    return estimateFitBytes(problem, rows, planOf(problem, given, loss), {
      treeCount: given.maxIter * outputCount(problem),
      doublesPerRow: loss.doublesPerRow * outputCount(problem),
    });
  },

  // With early stopping, a shorter fit may have another best round.
  nestedParams: ({ earlyStoppingRounds }) => (earlyStoppingRounds ? [] : ['maxIter']),
  truncate: (model, { maxIter }) => firstRounds(model, maxIter),
};
