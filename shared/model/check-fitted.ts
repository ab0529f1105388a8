import * as z from 'zod';
import type { FittedModel } from '../learners/fitted.js';
import { designWidth } from '../learners/linear/design.js';
import type { LinearModel } from '../learners/linear/model.js';
import { valueWidth, type Tree, type TreeModel } from '../learners/trees/model.js';
import { MAX_BINS, outputCount, type Problem } from '../learners/types.js';

/** A forest holds millions of numbers, which is too many to give each a schema of its own. */
const numbers = z.custom<number[]>(
  (value) => Array.isArray(value) && value.every(Number.isFinite),
  'expected a list of numbers',
);

const linearSchema = z.object({
  kind: z.literal('linear'),
  link: z.enum(['identity', 'logit', 'softmax']),
  intercepts: numbers,
  weights: z.array(numbers),
  means: numbers,
  deviations: numbers,
});

const treesSchema = z.object({
  kind: z.literal('trees'),
  ensemble: z.enum(['forest', 'boosting']),
  link: z.enum(['identity', 'sigmoid', 'softmax']),
  base: numbers,
  trees: z.array(
    z.object({
      weight: z.number(),
      left: numbers,
      feature: numbers,
      split: numbers,
      missingLeft: numbers,
      levelSets: z.array(numbers),
      value: numbers,
      cover: numbers,
      gain: numbers,
    }),
  ),
});

const member = z.object({
  weight: z.number(),
  model: z.discriminatedUnion('kind', [linearSchema, treesSchema]),
});
const blendSchema = z.object({ kind: z.literal('blend'), members: z.array(member).min(1) });

export const fittedSchema = z.discriminatedUnion('kind', [linearSchema, treesSchema, blendSchema]);

/** Says what in a model of the right shape does not fit its features and classes. Null when all is well. */
export function fittedFault(model: FittedModel, problem: Problem): string | null {
  switch (model.kind) {
    case 'linear':
      return linearFits(model, problem) ? null : 'its coefficients do not match its features and classes';
    case 'trees':
      return treesFault(model, problem);
    case 'blend':
      return model.members.map((part) => fittedFault(part.model, problem)).find(Boolean) ?? null;
  }
}

function linearFits({ intercepts, weights, means }: LinearModel, problem: Problem): boolean {
  if (intercepts.length !== outputCount(problem)) return false;
  const isBaseline = weights.length === 0 && means.length === 0;
  const width = designWidth(problem);
  return (
    isBaseline ||
    (weights.length === intercepts.length && [means, ...weights].every((row) => row.length === width))
  );
}

function treesFault(model: TreeModel, problem: Problem): string | null {
  if (model.base.length !== outputCount(problem)) return 'its outputs do not match its classes';
  const broken = model.trees.findIndex((tree) => !isWalkable(tree, valueWidth(model), problem));
  return broken < 0 ? null : `tree ${broken + 1} has a broken node`;
}

/** Scoring follows these indexes unchecked. Children that come after their parent rule out a cycle. */
function isWalkable(tree: Tree, width: number, { features }: Problem): boolean {
  const nodes = tree.left.length;
  const perNode = [tree.feature, tree.split, tree.missingLeft, tree.cover, tree.gain];
  if (nodes === 0 || tree.value.length !== nodes * width) return false;
  if (perNode.some((values) => values.length !== nodes)) return false;
  if (!tree.levelSets.every((levels) => levels.every((level) => isIndex(level, MAX_BINS)))) return false;

  const parents = new Uint8Array(nodes);
  return tree.left.every((left, node) => {
    if (left === 0) return true;
    if (left <= node || !isIndex(left, nodes - 1) || !isIndex(tree.feature[node], features.length))
      return false;
    if (parents[left]++ + parents[left + 1]++ > 0) return false;
    const isNumeric = features[tree.feature[node]].kind === 'numeric';
    return isIndex(tree.split[node], isNumeric ? MAX_BINS : tree.levelSets.length);
  });
}

function isIndex(value: number, length: number): boolean {
  return Number.isInteger(value) && value >= 0 && value < length;
}
