import type { Grower } from './grower.js';
import { view, type Address } from './kernel.js';
import type { Tree } from './model.js';
import { directionOf, restoreOrder } from './monotone.js';

/** Gives each leaf of the tree just grown the value that the loss finds best for the rows that it was grown on. */
export function leafRefitter(
  { kernel, problem, set, weights }: Grower,
  refitLeaf: (scores: Float64Array, weights: Float64Array | null) => number,
): (tree: Tree, scores: Address) => void {
  const leafScores = new Float64Array(set.rows);
  const leafWeights = weights === 0 ? null : new Float64Array(set.rows);
  const isConstrained = problem.features.some(directionOf);
  return (tree, scores) => {
    const rowScores = view(kernel, Float64Array, scores, set.rows);
    const rowWeights = view(kernel, Float32Array, weights, weights === 0 ? 0 : set.rows);
    for (let node = 0; node < tree.left.length; node++) {
      if (tree.left[node] !== 0) continue;
      const count = kernel.rowCountOf(node);
      const rows = view(kernel, Int32Array, kernel.rowsOf(node), count);
      for (let i = 0; i < count; i++) leafScores[i] = rowScores[rows[i]];
      if (leafWeights !== null) for (let i = 0; i < count; i++) leafWeights[i] = rowWeights[rows[i]];
      const value = refitLeaf(leafScores.subarray(0, count), leafWeights?.subarray(0, count) ?? null);
      // Adding zero turns -0, which JSON cannot hold, into 0.
      tree.value[node] = value + 0;
    }
    if (isConstrained) restoreOrder(tree, problem);
  };
}
