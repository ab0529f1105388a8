import { firstEdgeFrom } from '../arithmetic.js';
import { expanded } from '../learners/trees/compact.js';
import { thresholdOf, type Tree } from '../learners/trees/model.js';
import type { FeatureShape, Problem } from '../learners/types.js';
import { ERROR_MODELS, errorProblem, type Interval } from '../outputs/interval.js';

function nearestBin(edges: number[], threshold: number): number {
  if (threshold === Infinity) return edges.length;
  const above = Math.min(firstEdgeFrom(Float64Array.from(edges), threshold), edges.length - 1);
  const isBelowNearer = above > 0 && threshold - edges[above - 1] < edges[above] - threshold;
  return Math.max(0, above - Number(isBelowNearer));
}

function moveTree(tree: Tree, from: FeatureShape[], to: FeatureShape[]): Tree | null {
  const moved: Tree = { ...tree, feature: [...tree.feature], split: [...tree.split], levelSets: [] };
  for (const [node, left] of tree.left.entries()) {
    if (left === 0) continue;
    const old = from[tree.feature[node]];
    // The prediction is the last of both, and a column may have its name.
    const index = old === from.at(-1) ? to.length - 1 : to.findIndex(({ name }) => name === old.name);
    const shape = to[index] as FeatureShape | undefined;
    moved.feature[node] = index;
    if (old.kind === 'numeric' && shape?.kind === 'numeric') {
      moved.split[node] = nearestBin(shape.edges, thresholdOf(old.edges, tree.split[node]));
    } else if (old.kind === 'categorical' && shape?.kind === 'categorical') {
      const goesLeft = (level: string): boolean =>
        old.levels.includes(level)
          ? tree.levelSets[tree.split[node]].includes(old.levels.indexOf(level))
          : tree.missingLeft[node] === 1;
      moved.split[node] = moved.levelSets.length;
      moved.levelSets.push(shape.levels.flatMap((level, position) => (goesLeft(level) ? [position] : [])));
    } else return null;
  }
  return moved;
}

/**
 * The same interval for a model of the same table with other levels and bin edges. Each cut moves to the nearest new
 * edge, and a new level goes where unknown ones went. Null if a feature that it reads has no counterpart.
 */
export function moveInterval(interval: Interval, from: Problem, to: Problem): Interval | null {
  const [before, after] = [from, to].map((problem) => errorProblem(problem, interval.edges).features);
  const moved = { ...interval };
  for (const name of ERROR_MODELS) {
    const stored = interval[name].trees;
    const trees = (Array.isArray(stored) ? stored : expanded(stored, 1)).map((tree) =>
      moveTree(tree, before, after),
    );
    if (!trees.every((tree) => tree !== null)) return null;
    moved[name] = { ...interval[name], trees };
  }
  return moved;
}
