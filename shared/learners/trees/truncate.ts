import type { Problem } from '../types.js';
import type { Tree } from './model.js';

/** The tree that growing to a smaller depth gives, since no choice at a node depends on what lies below it. */
export function cutToDepth(tree: Tree, maxDepth: number, { features }: Problem): Tree {
  const nodeCount = tree.left.length;
  const width = tree.value.length / nodeCount;
  const depths = new Uint8Array(nodeCount);
  const newIndex = new Int32Array(nodeCount);
  const kept: number[] = [];
  for (let node = 0; node < nodeCount; node++) {
    if (tree.left[node] !== 0) depths.fill(depths[node] + 1, tree.left[node], tree.left[node] + 2);
    if (depths[node] <= maxDepth) newIndex[node] = kept.push(node) - 1;
  }
  if (kept.length === nodeCount) return tree;

  const staysSplit = (node: number): boolean => tree.left[node] !== 0 && depths[node] < maxDepth;
  const atSplits = (numbers: number[]): number[] =>
    kept.map((node) => (staysSplit(node) ? numbers[node] : 0));
  const levelSets: number[][] = [];
  const split = atSplits(tree.split).map((old, i) => {
    const isByLevel = staysSplit(kept[i]) && features[tree.feature[kept[i]]].kind === 'categorical';
    return isByLevel ? levelSets.push(tree.levelSets[old]) - 1 : old;
  });
  return {
    weight: tree.weight,
    left: atSplits(tree.left).map((child) => newIndex[child]),
    feature: atSplits(tree.feature),
    split,
    missingLeft: atSplits(tree.missingLeft),
    levelSets,
    value: kept.flatMap((node) => tree.value.slice(node * width, (node + 1) * width)),
    cover: kept.map((node) => tree.cover[node]),
    gain: atSplits(tree.gain),
  };
}
