// TreeSHAP (Lundberg, Erion and Lee, 2018): the exact Shapley value of each feature for each row, where a feature
// that is left out follows both sides of its splits in proportion to their cover.
import type { Matrix, Problem } from '../types.js';
import { childFor, firstOutput, treeDivisor, valueWidth, type Tree, type PlainTreeModel } from './model.js';

/** The distinct features on the way to a node. Entry 0 is a placeholder. */
class Path {
  length = 0;
  readonly feature: Int32Array;
  /** The share of rows that come this way when the feature is left out. */
  readonly without: Float64Array;
  /** 1 if the explained row comes this way by the feature's splits, else 0. */
  readonly given: Float64Array;
  /** Entry i: the chance of coming this way, summed over the subsets of i features with their Shapley weights. */
  readonly weight: Float64Array;

  constructor(capacity: number) {
    this.feature = new Int32Array(capacity);
    this.without = new Float64Array(capacity);
    this.given = new Float64Array(capacity);
    this.weight = new Float64Array(capacity);
  }

  /** Becomes `parent` with one more feature. */
  extend(parent: Path, feature: number, without: number, given: number): void {
    const last = parent.length;
    let carried = last === 0 ? 1 : 0;
    for (let i = 0; i < last; i++) {
      this.feature[i] = parent.feature[i];
      this.without[i] = parent.without[i];
      this.given[i] = parent.given[i];
      const share = parent.weight[i] / (last + 1);
      this.weight[i] = carried + without * share * (last - i);
      carried = given * share * (i + 1);
    }
    this.feature[last] = feature;
    this.without[last] = without;
    this.given[last] = given;
    this.weight[last] = carried;
    this.length = last + 1;
  }

  /** The sum of the weights as they would be had an entry never been added. They are written to `target`. */
  weightsWithout(entry: number, target: Float64Array): number {
    const last = this.length - 1;
    const without = this.without[entry];
    const isGiven = this.given[entry] === 1;
    let remainder = this.weight[last];
    let sum = 0;
    for (let i = last - 1; i >= 0; i--) {
      const before = this.weight[i];
      const after = isGiven
        ? (remainder * (last + 1)) / (i + 1)
        : (before * (last + 1)) / (without * (last - i));
      remainder = before - (after * without * (last - i)) / (last + 1);
      target[i] = after;
      sum += after;
    }
    return sum;
  }

  remove(entry: number): void {
    this.weightsWithout(entry, this.weight);
    this.length--;
    for (let i = entry; i < this.length; i++) {
      this.feature[i] = this.feature[i + 1];
      this.without[i] = this.without[i + 1];
      this.given[i] = this.given[i + 1];
    }
  }

  find(feature: number): number {
    for (let i = 1; i < this.length; i++) if (this.feature[i] === feature) return i;
    return -1;
  }
}

/** One for each depth that a tree can have, with room to spare. */
const PATH_COUNT = 34;

/** The share of a split node's cover that goes to one child. */
function coverShare(tree: Tree, parent: number, child: number): number {
  return tree.cover[child] / (tree.cover[tree.left[parent]] + tree.cover[tree.left[parent] + 1]);
}

/** What the tree gives when every feature is left out. */
function expectedValue(tree: Tree, node: number, width: number, k: number): number {
  const left = tree.left[node];
  if (left === 0) return tree.value[node * width + k];
  return (
    coverShare(tree, node, left) * expectedValue(tree, left, width, k) +
    coverShare(tree, node, left + 1) * expectedValue(tree, left + 1, width, k)
  );
}

/** The array of `shapValues`, with only the base values filled in. */
export function baseValues(model: PlainTreeModel, problem: Problem, rows: number): Float64Array {
  const outputs = model.base.length;
  const width = valueWidth(model);
  const stride = problem.features.length + 1;
  const bases = [...model.base];
  model.trees.forEach((tree, index) => {
    const scale = tree.weight / treeDivisor(model);
    for (let k = 0; k < width; k++)
      bases[firstOutput(model, index) + k] += scale * expectedValue(tree, 0, width, k);
  });
  const values = new Float64Array(rows * outputs * stride);
  for (let cell = 0; cell < rows * outputs; cell++) values[(cell + 1) * stride - 1] = bases[cell % outputs];
  return values;
}

/** Shape: rows x outputs x (features + 1), the last being the base value. */
export function shapValues(model: PlainTreeModel, problem: Problem, { rows, columns }: Matrix): Float64Array {
  const outputs = model.base.length;
  const width = valueWidth(model);
  const stride = problem.features.length + 1;
  const values = baseValues(model, problem, rows);
  const paths = Array.from({ length: PATH_COUNT }, () => new Path(PATH_COUNT));
  const scratch = new Float64Array(PATH_COUNT);

  model.trees.forEach((tree, index) => {
    const scale = tree.weight / treeDivisor(model);
    const output = firstOutput(model, index);

    const credit = (row: number, leaf: number, path: Path): void => {
      for (let entry = 1; entry < path.length; entry++) {
        const share = scale * path.weightsWithout(entry, scratch) * (path.given[entry] - path.without[entry]);
        const first = (row * outputs + output) * stride + path.feature[entry];
        for (let k = 0; k < width; k++) values[first + k * stride] += share * tree.value[leaf * width + k];
      }
    };

    const visit = (row: number, node: number, depth: number): void => {
      const path = paths[depth];
      if (tree.left[node] === 0) return credit(row, node, path);
      const feature = tree.feature[node];
      const taken = childFor(tree, node, columns[feature][row], problem);
      // A feature met before is taken off the path and put back with both its splits combined.
      const earlier = path.find(feature);
      const without = earlier < 0 ? 1 : path.without[earlier];
      const given = earlier < 0 ? 1 : path.given[earlier];
      if (earlier >= 0) path.remove(earlier);
      for (let child = tree.left[node]; child <= tree.left[node] + 1; child++) {
        paths[depth + 1].extend(
          path,
          feature,
          without * coverShare(tree, node, child),
          child === taken ? given : 0,
        );
        visit(row, child, depth + 1);
      }
    };

    for (let row = 0; row < rows; row++) {
      paths[1].extend(paths[0], -1, 1, 1);
      visit(row, 0, 1);
    }
  });
  return values;
}
