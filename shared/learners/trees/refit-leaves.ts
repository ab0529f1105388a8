import type { Grower } from './grower.js';
import { view, type Address } from './kernel.js';
import type { Tree } from './model.js';
import { directionOf, restoreOrder } from './monotone.js';

/** Gives each leaf of the tree just grown the value that the loss finds best for the rows that it was grown on. */
export function leafRefitter(
  { kernel, problem, set, weights }: Grower,
  refitLeaf: (scores: Float64Array, weights: Float64Array | null) => number,
): (tree: Tree, scores: Address) => void {
  const leafScores = kernel.allocate(8 * set.rows);
  const leafWeights = weights === 0 ? 0 : kernel.allocate(8 * set.rows);
  const isConstrained = problem.features.some(directionOf);
  return (tree, scores) => {
    for (let node = 0; node < tree.left.length; node++) {
      if (tree.left[node] !== 0) continue;
      const count = kernel.gatherDoubles(node, scores, leafScores);
      if (weights !== 0) kernel.gatherFloats(node, weights, leafWeights);
      const value = refitLeaf(
        view(kernel, Float64Array, leafScores, count),
        weights === 0 ? null : view(kernel, Float64Array, leafWeights, count),
      );
      // Adding zero turns -0, which JSON cannot hold, into 0.
      tree.value[node] = value + 0;
    }
    if (isConstrained) restoreOrder(tree, problem);
  };
}
