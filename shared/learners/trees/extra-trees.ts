// Extremely randomized trees (Geurts, Ernst and Wehenkel, 2006). Every tree sees all rows, and a node takes the best of
// one random cut for each feature drawn. The mean of such trees is far smoother than that of a random forest.
import * as z from 'zod';
import { outputCount, type BinLearner, type Problem } from '../types.js';
import { estimateFitBytes } from './estimate-bytes.js';
import { growForest, joinForests } from './forest.js';
import { Grower, plainTree, type GrowthPlan } from './grower.js';
import { withKernel } from './kernel.js';
import { weightedQuantile } from './losses/weighted-quantile.js';
import type { Tree, TreeModel } from './model.js';
import * as shared from './params.js';
import { predictBins } from './predict.js';
import { dropSplitValues, roundShares, roundTree } from './rounding.js';
import { opened, stored } from './stored-model.js';

const params = z.strictObject({
  numTrees: shared.treeCount.default(100).describe('The number of trees.'),
  maxLeaves: shared.maxLeaves
    .default(4096)
    .describe(
      'The most leaves of a tree, which bounds the model at about 12 bytes for each. The leaf with the most error is split first.',
    ),
  maxDepth: shared.maxDepth.default(shared.MAX_DEPTH).describe('The most splits from the root to a leaf.'),
  minInstancesPerNode: shared.minInstancesPerNode,
  featureSubsetStrategy: shared.featureSubsetStrategy
    .default('auto')
    .describe(`${shared.STRATEGY_MEANING} auto is sqrt for classes and all for numbers.`),
  seed: shared.seed,
});
export type ExtraTreesParams = z.infer<typeof params>;

function planOf(problem: Problem, rows: number, given: ExtraTreesParams): GrowthPlan {
  const auto = problem.task === 'regression' ? 'all' : 'sqrt';
  return {
    tree: {
      ...plainTree(problem),
      maxDepth: given.maxDepth,
      // Where the limit cannot be reached, growing depth first is quicker.
      maxLeaves: rows > given.maxLeaves ? given.maxLeaves : 0,
      minRowsPerSide: given.minInstancesPerNode,
      featuresPerNode: shared.featuresPerNode(given.featureSubsetStrategy, problem.features.length, auto),
      classCount: problem.task === 'multiclass' ? problem.classCount : 0,
      cutsAreRandom: true,
      needsLeafRows: false,
    },
    maxBins: 255,
    samplingRate: 1,
    withReplacement: false,
    mayReorder: true,
  };
}

/**
 * What leaves are measured from, since rounding keeps only their leading digits. It is 0, which keeps small labels
 * exact and positive ones positive, unless the labels lie far from 0 for their spread.
 */
function baseOf(grower: Grower): number[] {
  if (grower.problem.task !== 'regression') return new Array<number>(outputCount(grower.problem)).fill(0);
  const { label, weight, rows } = grower.set;
  const labels = label.subarray(0, rows).filter((_, row) => weight === null || weight[row] > 0);
  const [lower, upper] = [0.25, 0.75].map((share) => weightedQuantile(labels.slice(), null, share));
  return [upper - lower < Math.abs(lower) / 16 ? lower : 0];
}

export const extraTrees: BinLearner<ExtraTreesParams, TreeModel> = {
  input: 'bins',
  tasks: ['binary', 'multiclass', 'regression'],
  params,
  version: 1,

  fit: (problem, set, given, control) =>
    withKernel((kernel) => {
      const grower = new Grower(kernel, problem, set, planOf(problem, set.rows, given));
      const base = baseOf(grower);
      if (problem.task !== 'multiclass') kernel.fitTo(grower.loadLabels(), 0, grower.labelCenter, 1);
      const finishTree = (tree: Tree): void => {
        if (base[0] !== 0) tree.value = tree.value.map((value) => value - base[0]);
        dropSplitValues(tree);
        if (problem.task === 'multiclass') roundShares(tree, problem.classCount);
        roundTree(tree);
      };
      return growForest(
        grower,
        { numTrees: given.numTrees, seed: given.seed ?? control.seed, base, finishTree },
        control,
      );
    }),

  predictBins,

  estimateBytes: (problem, rows, given) =>
    estimateFitBytes(problem, rows, planOf(problem, rows, given), {
      treeCount: given.numTrees,
      doublesPerRow: 3,
    }),

  nestedParams: () => ['numTrees'],
  truncate: (model, { numTrees }) => stored({ ...model, trees: opened(model).trees.slice(0, numTrees) }),
  joinParts: joinForests,
};
