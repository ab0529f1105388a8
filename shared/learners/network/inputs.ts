// How features become a network's inputs, and how their tables are trained.
import type { FeatureShape, Matrix, Problem } from '../types.js';
import { CLIP, scaled, tableOffsets, type Input, type Scaling } from './model.js';
import type { NetworkParams } from './params.js';

/** Knots are kept so far apart, which a place in single precision can tell apart. */
const LEAST_GAP = 1e-6;
/** A level with so many rows starts half as far from the others as a common one. A rare one starts as an unknown one. */
const HALF_TRUSTED_ROWS = 100;
/** The rise of a piece for a weight of 1. Below 1, a curve bends more slowly than it tilts, and so follows less noise. */
const RISE = 0.3;

/** The first layer takes most of the time of a wide table, so there each feature gets less of it. */
export function widthOf(
  shape: FeatureShape,
  { features }: Problem,
  { embeddingSize }: NetworkParams,
): number {
  const size = embeddingSize ?? (features.length <= 64 ? 4 : features.length <= 128 ? 2 : 1);
  return shape.kind === 'categorical' ? Math.max(1, Math.min(shape.levels.length, 2 * size)) : size;
}

/** @param sample Training rows. */
export function chooseInputs(problem: Problem, sample: Matrix, params: NetworkParams): Input[] {
  return problem.features.map((shape, feature) => {
    const width = widthOf(shape, problem, params);
    if (shape.kind === 'categorical') return { slots: shape.levels.length + 1, width };
    const scaling = chooseScaling(sample.columns[feature].filter(Number.isFinite).sort(), params.maxBins);
    return { slots: scaling.knots.length + 1, width, scaling };
  });
}

function chooseScaling(sorted: Float64Array, pieces: number): Scaling {
  const quantile = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] ?? 0;
  const median = quantile(0.5);
  let spread = quantile(0.75) - quantile(0.25);
  if (spread === 0) {
    // Most rows have one value, so the scale is that of the others.
    const distances = sorted.map((value) => Math.abs(value - median)).filter((distance) => distance > 0);
    spread = distances.sort()[distances.length >> 1] ?? 1;
  }
  spread = Math.min(spread, Number.MAX_VALUE);

  const knots = [-CLIP];
  for (let piece = 0; pieces > 1 && piece <= pieces; piece++) {
    const knot = scaled({ median, spread }, quantile(piece / pieces));
    if (knot - knots[knots.length - 1] > LEAST_GAP && CLIP - knot > LEAST_GAP) knots.push(knot);
  }
  return { median, spread, knots: [...knots, CLIP] };
}

/**
 * The weights behind the tables, which have the tables' shape. A category's weights are its table. A number's table is
 * a straight line through the knots, plus a rise for each piece on the way out from the middle knot, whose own row holds
 * the line's slope. So a step moves all the knots beyond a piece together, and the curve stays smooth (after Gorishniy,
 * Rubachev and Babenko, 2022).
 */
export class Embedding {
  readonly size: number;
  private readonly curves: { first: number; width: number; knots: number[]; middle: number }[];
  private readonly offsets: number[];

  constructor(readonly inputs: Input[]) {
    this.offsets = tableOffsets(inputs);
    this.size = this.offsets[inputs.length];
    this.curves = inputs.flatMap(({ width, scaling }, feature) => {
      if (!scaling) return [];
      const { knots } = scaling;
      const middle = Math.min(
        knots.findIndex((knot) => knot >= 0),
        knots.length - 2,
      );
      return [{ first: this.offsets[feature] + width, width, knots, middle }];
    });
  }

  /** Every curve starts as a straight line. @param random Between -1 and 1. */
  initialize(weights: Float32Array, sample: Matrix, random: () => number): void {
    for (const { first, width, middle } of this.curves) {
      for (let lane = 0; lane < width; lane++)
        weights[first + middle * width + lane] = lane === 0 ? 1 : random();
    }
    this.inputs.forEach(({ slots, width, scaling }, feature) => {
      if (scaling) return;
      const counts = new Int32Array(slots);
      for (const level of sample.columns[feature]) if (level >= 0) counts[level + 1]++;
      for (let i = width; i < slots * width; i++) {
        const count = counts[Math.floor(i / width)];
        weights[this.offsets[feature] + i] = (random() * count) / (count + HALF_TRUSTED_ROWS);
      }
    });
  }

  toTables(weights: Float32Array, tables: Float32Array): void {
    tables.set(weights.subarray(0, this.size));
    for (const { first, width, knots, middle } of this.curves) {
      for (let at = first; at < first + width; at++) {
        const slope = weights[at + middle * width];
        tables[at + middle * width] = slope * knots[middle];
        for (let way = -1; way <= 1; way += 2) {
          for (let k = middle + way, risen = 0; k >= 0 && k < knots.length; k += way) {
            risen += RISE * weights[at + k * width];
            tables[at + k * width] = slope * knots[k] + risen;
          }
        }
      }
    }
  }

  /** Turns the gradients of the tables into those of the weights, in place. */
  toWeightGradients(gradients: Float32Array): void {
    for (const { first, width, knots, middle } of this.curves) {
      for (let at = first; at < first + width; at++) {
        let slope = gradients[at + middle * width] * knots[middle];
        for (let way = -1; way <= 1; way += 2) {
          for (let k = way < 0 ? 0 : knots.length - 1, beyond = 0; k !== middle; k -= way) {
            slope += gradients[at + k * width] * knots[k];
            beyond += gradients[at + k * width];
            gradients[at + k * width] = RISE * beyond;
          }
        }
        gradients[at + middle * width] = slope;
      }
    }
  }
}
