// The loop that both forests run. Each tree follows from its index alone, so a forest can be grown in parts.
import type { FitControl, FitResult } from '../types.js';
import type { Grower } from './grower.js';
import type { Tree, PlainTreeModel, TreeModel } from './model.js';
import { treeKey } from './params.js';
import { opened, stored } from './stored-model.js';

export interface ForestScheme {
  numTrees: number;
  seed: number;
  base: number[];
  /** Changes a tree once it is grown. */
  finishTree(tree: Tree): void;
}

export function growForest(
  grower: Grower,
  scheme: ForestScheme,
  { shouldPause, resume, part = { index: 0, of: 1 } }: FitControl<TreeModel>,
): FitResult<TreeModel> {
  const first = Math.floor((scheme.numTrees * part.index) / part.of);
  const count = Math.floor((scheme.numTrees * (part.index + 1)) / part.of) - first;
  const trees = resume ? [...opened(resume).trees] : [];
  while (trees.length < count) {
    const tree = grower.grow(treeKey(scheme.seed, first + trees.length), 1);
    scheme.finishTree(tree);
    trees.push(tree);
    if (shouldPause()) break;
  }
  const model: PlainTreeModel = {
    kind: 'trees',
    ensemble: 'forest',
    link: 'identity',
    base: scheme.base,
    trees,
  };
  return { model: stored(model), paused: trees.length < count, iterations: trees.length };
}

export function joinForests(parts: TreeModel[]): TreeModel {
  return stored({ ...parts[0], trees: parts.flatMap((part) => opened(part).trees) });
}
