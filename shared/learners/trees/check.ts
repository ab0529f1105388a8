import * as z from 'zod';
import { LINK_NAMES } from '../links.js';
import { numberList } from '../model-kind.js';
import { MAX_BINS, outputCount, type Problem } from '../types.js';
import { valueWidth, type Tree, type PlainTreeModel, type TreeModel } from './model.js';
import { opened } from './stored-model.js';

const plainTrees = z.array(
  z.object({
    weight: z.number(),
    left: numberList,
    feature: numberList,
    split: numberList,
    missingLeft: numberList,
    levelSets: z.array(numberList),
    value: numberList,
    cover: numberList,
    gain: numberList,
  }),
);

const bytes = z.custom<Uint8Array>((value) => value instanceof Uint8Array, 'expected bytes');
const leadingBytes = z.object({ bytesEach: z.int().min(1).max(8), bytes });
const nodeNumbers = leadingBytes.extend({ codes: bytes.nullable() });
const compactTrees = z.object({
  weights: leadingBytes,
  shapes: bytes,
  leafValues: nodeNumbers,
  leafCovers: nodeNumbers,
  splitGains: nodeNumbers,
  splitValues: nodeNumbers.nullable(),
  splitCovers: nodeNumbers.nullable(),
});

export const treesSchema = z.object({
  kind: z.literal('trees'),
  ensemble: z.enum(['forest', 'boosting']),
  link: z.enum(LINK_NAMES),
  base: numberList,
  trees: z.union([plainTrees, compactTrees]),
});

export function treesFault(fitted: TreeModel, problem: Problem): string | null {
  if (fitted.base.length !== outputCount(problem)) return 'its outputs do not match its classes';
  let model: PlainTreeModel;
  try {
    model = opened(fitted);
  } catch (error) {
    if (error instanceof RangeError) return 'its trees cannot be unpacked';
    throw error;
  }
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
