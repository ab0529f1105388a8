import type { Problem, TrainingSet } from '../types.js';
import { requireWeight } from './baseline.js';
import { codeRows, designSlots, type CodedRows } from './coded-rows.js';
import { columnStats, weightTotals, type ColumnStats } from './column-stats.js';
import type { LinearModel } from './model.js';
import { SymmetricMatrix } from './symmetric-matrix.js';

/** Up to so many deviations, a mean can be left in the values and taken off the sums at little loss of precision. */
const MAX_UNCENTERED_MEAN = 10;

/** The training rows with the statistics of their design columns. A column with gaps has its mean as origin. */
export interface PreparedRows {
  rows: CodedRows;
  stats: ColumnStats[];
  slots: number[];
}

export function prepareRows(problem: Problem, set: TrainingSet<Float64Array>): PreparedRows {
  const rows = codeRows(problem, set);
  const weights = weightTotals(rows);
  requireWeight(weights.total);
  const stats = columnStats(problem, rows, weights);
  const slots = designSlots(problem, rows);
  slots.forEach((slot, j) => {
    if (slot > rows.dense.length) return;
    const { mean, deviation, hasGaps } = stats[j];
    const ready = !hasGaps && Math.abs(mean) < MAX_UNCENTERED_MEAN * deviation;
    Object.assign(rows.dense[slot - 1], { origin: ready ? 0 : mean, ready });
  });
  return { rows, stats, slots };
}

export interface Scaling {
  fitIntercept: boolean;
  /** Whether columns are taken about their means. It needs an intercept. */
  centered: boolean;
  /** What a column is divided by, given its deviation. */
  scaleOf: (deviation: number) => number;
}

/**
 * The coordinates in which an optimizer works: for each output, the intercept and then one coefficient for each
 * scaled design column. Scaling is folded into the coefficients and never applied to the rows. Coordinate j
 * multiplies factors[j] x (slot slots[j] - shifts[j]), and its factor is 0 if it must stay out of the model.
 */
export class ScaledDesign {
  readonly size: number;
  readonly factors: number[];
  private readonly slots: number[];
  private readonly shifts: number[];
  private readonly stats: ColumnStats[];

  constructor(
    { rows, stats, slots }: PreparedRows,
    private readonly scaling: Scaling,
  ) {
    const { fitIntercept, centered, scaleOf } = scaling;
    const originOf = (slot: number): number => rows.dense.at(slot - 1)?.origin ?? 0;
    this.size = 1 + stats.length;
    this.stats = stats;
    this.slots = [0, ...slots];
    this.shifts = [0, ...stats.map(({ mean }, j) => (centered ? mean : 0) - originOf(slots[j]))];
    this.factors = [
      Number(fitIntercept),
      ...stats.map(({ deviation }) => (deviation > 0 ? 1 / scaleOf(deviation) : 0)),
    ];
  }

  /** Writes one output's coordinates as coefficients of the slots. */
  toSlots(point: Float64Array, coefficients: Float64Array): void {
    const { factors, slots, shifts } = this;
    for (let j = 0; j < this.size; j++) {
      coefficients[slots[j]] = factors[j] * point[j];
      coefficients[0] -= factors[j] * point[j] * shifts[j];
    }
  }

  /** Writes the gradient in one output's coordinates, from its sums over the slots. */
  fromSlots(sums: Float64Array, totalWeight: number, gradient: Float64Array): void {
    const { factors, slots, shifts } = this;
    for (let j = 0; j < this.size; j++) {
      gradient[j] = (factors[j] * (sums[slots[j]] - shifts[j] * sums[0])) / totalWeight;
    }
  }

  hessianFromSlots(gram: SymmetricMatrix, totalWeight: number): SymmetricMatrix {
    const { factors, slots, shifts } = this;
    const sums = slots.map((slot) => gram.get(slot, 0));
    return SymmetricMatrix.from(this.size, (i, j) => {
      if (factors[i] === 0 || factors[j] === 0) return 0;
      const product =
        gram.get(slots[i], slots[j]) - shifts[i] * sums[j] - shifts[j] * (sums[i] - shifts[i] * sums[0]);
      return (factors[i] * product * factors[j]) / totalWeight;
    });
  }

  /** The model at a point, in the features' own units. */
  toModel(point: Float64Array, link: LinearModel['link']): LinearModel {
    const { factors, stats } = this;
    const means = stats.map(({ mean }) => mean);
    const model: LinearModel = {
      kind: 'linear',
      link,
      intercepts: [],
      weights: [],
      means,
      deviations: stats.map(({ deviation }) => deviation),
    };
    for (let first = 0; first < point.length; first += this.size) {
      // Adding 0 turns -0, which JSON cannot hold, into 0.
      const weights = stats.map((_, j) => factors[1 + j] * point[first + 1 + j] + 0);
      const offset = this.scaling.centered
        ? weights.reduce((sum, weight, j) => sum + weight * means[j], 0)
        : 0;
      model.intercepts.push(factors[0] * point[first] - offset + 0);
      model.weights.push(weights);
    }
    return model;
  }
}
