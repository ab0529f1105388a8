import { triangleSize, type SymmetricMatrix } from './symmetric-matrix.js';

/**
 * This share of the diagonal is added to it. That lets a singular matrix factor, as that of collinear one-hot
 * columns is, and repeated solves of the residual remove the bias and end at the shortest solution.
 */
const DAMPING = 1e-9;

/** Solves linear systems in some of the coordinates of a positive semidefinite matrix. */
export class Cholesky {
  /** L of L x transposed L, packed row by row. The diagonal is Infinity for a coordinate that is held at 0. */
  private readonly factor: Float64Array;

  constructor(
    matrix: SymmetricMatrix,
    readonly coordinates: number[],
  ) {
    const factor = (this.factor = new Float64Array(triangleSize(coordinates.length)));
    coordinates.forEach((coordinate, i) => {
      const row = triangleSize(i);
      for (let j = 0; j < i; j++) {
        const other = triangleSize(j);
        const rest = matrix.get(coordinate, coordinates[j]) - dotAt(factor, row, factor, other, j);
        factor[row + j] = rest / factor[other + j];
      }
      const diagonal = matrix.get(coordinate, coordinate);
      const pivot = diagonal * (1 + DAMPING) - dotAt(factor, row, factor, row, i);
      // A pivot below the damping is rounding error: the coordinate adds nothing to those before it.
      factor[row + i] = pivot > (diagonal * DAMPING) / 2 ? Math.sqrt(pivot) : Infinity;
    });
  }

  /** Both vectors follow `coordinates`. */
  solve(rightSide: Float64Array): Float64Array {
    const { factor } = this;
    const x = rightSide.slice();
    for (let i = 0; i < x.length; i++) {
      const row = triangleSize(i);
      x[i] = (x[i] - dotAt(factor, row, x, 0, i)) / factor[row + i];
    }
    for (let i = x.length - 1; i >= 0; i--) {
      const row = triangleSize(i);
      const value = (x[i] /= factor[row + i]);
      for (let j = 0; j < i; j++) x[j] -= value * factor[row + j];
    }
    return x;
  }

  /** Holds the kth of `coordinates` at 0 from now on. Givens rotations fold its column into the later ones. */
  hold(k: number): void {
    const { factor } = this;
    const size = this.coordinates.length;
    const cosines = new Float64Array(size).fill(1);
    const sines = new Float64Array(size);
    factor[triangleSize(k) + k] = Infinity;
    for (let i = k + 1; i < size; i++) {
      const row = triangleSize(i);
      let spill = factor[row + k];
      factor[row + k] = 0;
      if (factor[row + i] === Infinity) continue;
      for (let j = k + 1; j < i; j++) {
        const cell = factor[row + j];
        factor[row + j] = cosines[j] * cell + sines[j] * spill;
        spill = cosines[j] * spill - sines[j] * cell;
      }
      const length = Math.sqrt(factor[row + i] * factor[row + i] + spill * spill);
      cosines[i] = factor[row + i] / length;
      sines[i] = spill / length;
      factor[row + i] = length;
    }
  }
}

/** Two sums run side by side, since each addition must wait for the one before. */
function dotAt(a: Float64Array, aFrom: number, b: Float64Array, bFrom: number, count: number): number {
  let even = 0;
  let odd = 0;
  let k = 0;
  for (; k + 1 < count; k += 2) {
    even += a[aFrom + k] * b[bFrom + k];
    odd += a[aFrom + k + 1] * b[bFrom + k + 1];
  }
  return even + odd + (k < count ? a[aFrom + k] * b[bFrom + k] : 0);
}
