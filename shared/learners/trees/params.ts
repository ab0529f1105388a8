// The parameters that the tree learners share. Names, meanings and defaults are Spark ML's.
import * as z from 'zod';
import { mix } from '../../hash.js';

export const MAX_DEPTH = 30;
const MAX_TREES = 100_000;

export const maxDepth = z.int().min(0).max(MAX_DEPTH);
export const maxLeaves = z.int().min(2).max(65_536);
export const treeCount = z.int().min(1).max(MAX_TREES);
export const share = z.number().gt(0).max(1);

export const maxBins = z.int().min(2);
export const MAX_BINS_MEANING =
  'The most bins that a numeric feature is cut into. More than 255 act as 255. Categories are never merged.';

export const minInstancesPerNode = z
  .int()
  .min(1)
  .default(1)
  .describe('The fewest rows on each side of a split.');

export const stepSize = share
  .default(0.1)
  .describe('What each new tree is multiplied by: the learning rate.');

export const numTreesAlias = treeCount.optional().describe('Another name for maxIter, which it replaces.');

export const seed = z
  .int()
  .optional()
  .describe("Decides the learner's random choices. Default: the recipe's seed.");

/** The parameters of a decision tree in Spark. */
export const sparkTreeParams = {
  maxDepth: maxDepth.default(5).describe('The most splits from the root to a leaf. 0 is a single leaf.'),
  maxBins: maxBins.default(32).describe(MAX_BINS_MEANING),
  minInstancesPerNode,
  minInfoGain: z.number().min(0).default(0).describe('The least fall in impurity for which a node is split.'),
};

const STRATEGIES = ['auto', 'all', 'sqrt', 'log2', 'onethird'];
const STRATEGY_HINT = `use ${STRATEGIES.join(', ')}, a number of features, or a fraction such as 0.5`;

function isStrategy(strategy: string | number): boolean {
  if (STRATEGIES.includes(String(strategy).toLowerCase())) return true;
  const amount = Number(strategy);
  return amount > 0 && (amount <= 1 || Number.isInteger(amount));
}

export const featureSubsetStrategy = z
  .union([z.string(), z.number()], STRATEGY_HINT)
  .refine(isStrategy, STRATEGY_HINT);
export const STRATEGY_MEANING =
  'The features drawn at each node: all, sqrt, log2, onethird, a count ("1" is one feature) or a fraction (1.0 is all).';

/** @param auto The strategy that `auto` stands for. */
export function featuresPerNode(strategy: string | number, features: number, auto = 'all'): number {
  const name = String(strategy).toLowerCase();
  if (name === 'auto') return featuresPerNode(auto, features);
  if (name === 'all') return features;
  if (name === 'sqrt') return Math.ceil(Math.sqrt(features));
  if (name === 'onethird') return Math.ceil(features / 3);
  if (name === 'log2') return Math.max(1, Math.ceil(Math.log2(features)));
  // YAML and JSON read 1.0 as the number 1, so only the text "1" can mean a single feature.
  const isCount = Number(strategy) > 1 || strategy === '1';
  return isCount ? Math.min(features, Number(strategy)) : shareOfFeatures(Number(strategy), features);
}

/** Rounded up, but not by the error in a product such as 0.07 x 100. */
export function shareOfFeatures(fraction: number, features: number): number {
  return Math.min(features, Math.max(1, Math.ceil(fraction * features - 1e-9)));
}

/** Puts `numTrees` in the place of `maxIter`, so that the rest of the program meets only one name. */
export function resolveNumTrees<P extends { maxIter: number; numTrees?: number }>(params: P): P {
  const { numTrees, ...rest } = params;
  return { ...rest, maxIter: numTrees ?? params.maxIter } as P;
}

/** The key from which a tree's random choices follow. It does not depend on how many trees there are. */
export function treeKey(fitSeed: number, treeIndex: number): number {
  return mix(mix(fitSeed, Math.floor(fitSeed / 2 ** 32)), treeIndex);
}
