import { mix, toUnit } from '../../hash.js';

/** Row r has its entries from `starts[r]` up to `starts[r + 1]`. */
export interface SparseRows {
  starts: Uint32Array;
  columns: Uint16Array;
  values: Float32Array;
}

export interface RidgeProblem {
  rows: SparseRows;
  columnCount: number;
  target: Float64Array;
  /** Of each row. Their mean should be 1, so that the penalty keeps its meaning. */
  weight: Float64Array;
  penalty: number;
  /** It stops when a sweep's residuals are this share of the first sweep's. */
  tolerance: number;
}

const MAX_SWEEPS = 100;

function shuffle(order: Uint32Array, seed: number): void {
  for (let i = order.length - 1; i > 0; i--) {
    const other = Math.floor(toUnit(mix(seed, i)) * (i + 1));
    const row = order[i];
    order[i] = order[other];
    order[other] = row;
  }
}

/**
 * Minimizes sum of w (y - b - x . beta)^2 + penalty (b^2 + |beta|^2), by coordinate descent on the dual: each step
 * solves for one row's multiplier a, with beta = sum of a x. For rows of length 1 and a penalty near 1, the sweeps
 * needed do not grow with the rows or the columns.
 */
export function fitRidge({ rows, columnCount, target, weight, penalty, tolerance }: RidgeProblem): {
  intercept: number;
  coefficients: Float64Array;
} {
  const { starts, columns, values } = rows;
  const coefficients = new Float64Array(columnCount);
  const multipliers = new Float64Array(target.length);
  const order = Uint32Array.from(target.keys()).filter((row) => weight[row] > 0);
  let intercept = 0;
  let firstSquares = 0;
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    shuffle(order, sweep);
    let squares = 0;
    for (let i = 0; i < order.length; i++) {
      const row = order[i];
      const end = starts[row + 1];
      const slack = penalty / weight[row];
      let residual = target[row] - intercept - slack * multipliers[row];
      let curvature = 1 + slack;
      for (let at = starts[row]; at < end; at++) {
        const value = values[at];
        residual -= value * coefficients[columns[at]];
        curvature += value * value;
      }
      const step = residual / curvature;
      for (let at = starts[row]; at < end; at++) coefficients[columns[at]] += step * values[at];
      multipliers[row] += step;
      intercept += step;
      squares += residual * step;
    }
    if (sweep === 0) firstSquares = squares;
    if (squares <= tolerance * tolerance * firstSquares) break;
  }
  return { intercept, coefficients };
}
