// The values of contributions.ts in time that grows with a tree's depth instead of its square.
//
// On the path to a leaf, feature j lets a share z(j) of the rows through when it is left out, and o(j), 1 or 0, when it
// is known. Shapley's weights are beta integrals, so the leaf gives feature i its value times
//
//   (o(i) - z(i)) x the integral over t from 0 to 1 of the product over j other than i of f(j) = z(j) + (o(j) - z(j)) t.
//
// That is a polynomial, which Gauss-Legendre quadrature integrates exactly. So one walk carries the product down at each
// of its points, and the leaves' values times their products up.
import type { Matrix, Problem } from '../types.js';
import { baseValues } from './contributions.js';
import { childFor, firstOutput, treeDivisor, valueWidth, type PlainTreeModel, type Tree } from './model.js';

/** Points in (0, 1) and their weights, exact up to degree 2 x count - 1. */
function gaussLegendre(count: number): { points: Float64Array; weights: Float64Array } {
  const [points, weights] = [new Float64Array(count), new Float64Array(count)];
  for (let i = 0; i < count; i++) {
    // Newton's method on the Legendre polynomial, from an estimate of its root.
    let x = Math.cos((Math.PI * (i + 0.75)) / (count + 0.5));
    let slope = 1;
    for (let step = 0; step < 8; step++) {
      let [value, previous] = [x, 1];
      for (let n = 2; n <= count; n++)
        [value, previous] = [((2 * n - 1) * x * value - (n - 1) * previous) / n, value];
      slope = (count * (x * value - previous)) / (x * x - 1);
      x -= value / slope;
    }
    points[i] = (1 + x) / 2;
    weights[i] = 1 / ((1 - x * x) * slope * slope);
  }
  return { points, weights };
}

function depthOf({ left }: Tree): number {
  const depths = new Int32Array(left.length);
  let deepest = 0;
  for (let node = 0; node < left.length; node++) {
    if (left[node] !== 0) depths[left[node]] = depths[left[node] + 1] = depths[node] + 1;
    else deepest = Math.max(deepest, depths[node]);
  }
  return deepest;
}

/** Explains one row by one tree at a time. Its arrays have an entry for each depth on the path being walked. */
class Walk {
  private readonly points: Float64Array;
  private readonly weights: Float64Array;
  /** Shape: depths x points. The product of all features' f. */
  private readonly products: Float64Array;
  /** Shape: depths x points. 1 / f of the feature that was split on to get there. */
  private readonly inverses: Float64Array;
  /** Shape: depths x width x points. Value x product, summed over the leaves below. */
  private readonly sums: Float64Array;
  /** That feature's z and o, with its earlier splits. Depth 0 stands for a feature that is not on the path. */
  private readonly without: Float64Array;
  private readonly given: Float64Array;
  /** For each feature, the depth to which its latest split led. */
  private readonly latest: Int32Array;
  /** The explained row's value of each feature. */
  readonly row: Float64Array;
  /** Shape: width x (features + 1). What `visit` adds to. */
  readonly credits: Float64Array;

  constructor(
    private readonly problem: Problem,
    private readonly width: number,
    maxDepth: number,
  ) {
    const features = problem.features.length;
    const count = Math.max(1, Math.ceil(Math.min(maxDepth, features) / 2));
    ({ points: this.points, weights: this.weights } = gaussLegendre(count));
    this.products = new Float64Array((maxDepth + 1) * count).fill(1);
    this.inverses = this.products.slice();
    this.sums = new Float64Array((maxDepth + 1) * width * count);
    this.without = new Float64Array(maxDepth + 1).fill(1);
    this.given = this.without.slice();
    this.latest = new Int32Array(features);
    this.row = new Float64Array(features);
    this.credits = new Float64Array(width * (features + 1));
  }

  /** Fills in `sums` for a split, from `products`. */
  visit(tree: Tree, node: number, depth: number): void {
    const { points, weights, products, inverses, sums, width, credits } = this;
    const count = points.length;
    const feature = tree.feature[node];
    const left = tree.left[node];
    const taken = childFor(tree, node, this.row[feature], this.problem);
    const earlier = this.latest[feature];
    const earlierRise = this.given[earlier] - this.without[earlier];
    const withoutPerCover = this.without[earlier] / (tree.cover[left] + tree.cover[left + 1]);
    const here = depth * count;
    const below = here + count;
    const before = earlier * count;

    this.latest[feature] = depth + 1;
    for (let i = here * width; i < below * width; i++) sums[i] = 0;
    for (let child = left; child <= left + 1; child++) {
      const without = (this.without[depth + 1] = withoutPerCover * tree.cover[child]);
      const rise = (this.given[depth + 1] = child === taken ? this.given[earlier] : 0) - without;
      if (without === 0 && rise === 0) continue;
      for (let q = 0; q < count; q++) {
        const factor = without + rise * points[q];
        products[below + q] = products[here + q] * inverses[before + q] * factor;
        inverses[below + q] = 1 / factor;
      }
      const isLeaf = tree.left[child] === 0;
      if (!isLeaf) this.visit(tree, child, depth + 1);
      for (let k = 0; k < width; k++) {
        const value = tree.value[child * width + k];
        if (isLeaf && value === 0) continue;
        let credit = 0;
        for (let q = 0; q < count; q++) {
          const sum = isLeaf ? value * products[below + q] : sums[below * width + k * count + q];
          sums[here * width + k * count + q] += sum;
          // The feature's earlier split will credit these leaves too, as if it were the last, so that is taken off.
          credit += weights[q] * sum * (rise * inverses[below + q] - earlierRise * inverses[before + q]);
        }
        credits[k * (this.row.length + 1) + feature] += credit;
      }
    }
    this.latest[feature] = earlier;
  }
}

/** As `shapValues`, but for the last digits. */
export function shapValuesByQuadrature(
  model: PlainTreeModel,
  problem: Problem,
  { rows, columns }: Matrix,
): Float64Array {
  const stride = problem.features.length + 1;
  const values = baseValues(model, problem, rows);
  const walk = new Walk(
    problem,
    valueWidth(model),
    model.trees.reduce((most, tree) => Math.max(most, depthOf(tree)), 0),
  );
  model.trees.forEach((tree, index) => {
    if (tree.left[0] === 0) return;
    const scale = tree.weight / treeDivisor(model);
    for (let row = 0; row < rows; row++) {
      for (let feature = 0; feature < stride - 1; feature++) walk.row[feature] = columns[feature][row];
      walk.credits.fill(0);
      walk.visit(tree, 0, 0);
      const first = (row * model.base.length + firstOutput(model, index)) * stride;
      for (let i = 0; i < walk.credits.length; i++) values[first + i] += scale * walk.credits[i];
    }
  });
  return values;
}
