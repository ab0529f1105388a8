import { sum } from '../../arithmetic.js';

/** A scaled number lies between minus this and this. */
export const CLIP = 3;
/** A number counts as no more than so many spreads from its median, so that its square stays finite. */
export const FARTHEST = 1e9;

/** A number x is scaled to z / sqrt(1 + (z / CLIP)²), where z = (x - median) / spread. */
export interface Scaling {
  median: number;
  spread: number;
  /** Scaled values, ascending from -CLIP to CLIP. */
  knots: number[];
}

/**
 * A feature enters the network as a row of a table of its own. Row 0 is for a missing value or an unknown level.
 * Row k + 1 is for level k, or for a number at knot k; a number between two knots lies between their rows.
 */
export interface Input {
  /** The rows of the table. */
  slots: number;
  width: number;
  /** Only for a number. */
  scaling?: Scaling;
}

export interface Layer {
  units: number;
  /** Shape: (inputs + 1) x units. The last row holds the biases. */
  weights: Float32Array;
}

/** Where a fit stood when it was paused. */
export interface Progress {
  step: number;
  /** The weights and all that the optimizer keeps about them. */
  state: Float32Array;
  /** The weights to keep so far, and the least loss that the held-out rows have had. */
  best?: { step: number; loss: number; weights: Float32Array };
}

/** prediction = link(center + scale x the last layer's sums). Every other layer applies SiLU to its sums. */
export interface NetworkModel {
  kind: 'network';
  link: 'identity' | 'sigmoid' | 'softmax';
  /** One per feature. */
  inputs: Input[];
  /** The inputs' tables, one after another, each of shape slots x width. */
  tables: Float32Array;
  layers: Layer[];
  center: number;
  scale: number;
  /** The mean of what the first layer took in from the training rows. Contributions are measured from here. */
  reference: Float32Array;
  /** One share per feature. */
  importance: number[];
  /** Only on a paused fit. */
  progress?: Progress;
}

export const inputWidth = (inputs: Input[]): number => sum(inputs.map(({ width }) => width));

/** Where each input's table starts, and last the size of them all. */
export function tableOffsets(inputs: Input[]): number[] {
  const offsets = [0];
  for (const { slots, width } of inputs) offsets.push(offsets[offsets.length - 1] + slots * width);
  return offsets;
}

/** The tables as the kernel's `embed` wants them described. */
export function tableLayout(inputs: Input[]): number[] {
  const offsets = tableOffsets(inputs);
  return inputs.flatMap(({ width }, feature) => [offsets[feature], width]);
}

export function scaled({ median, spread }: Omit<Scaling, 'knots'>, value: number): number {
  const z = Math.max(-FARTHEST, Math.min(FARTHEST, (value - median) / spread));
  return z / Math.sqrt(1 + (z * z) / (CLIP * CLIP));
}

/** A value's place in its table: 2.25 is a quarter of the way from row 2 to row 3. An infinite number is missing. */
export function placeOf({ slots, scaling }: Input, value: number): number {
  if (!Number.isFinite(value)) return 0;
  if (!scaling) return value >= 0 && value + 1 < slots ? value + 1 : 0;
  const { knots } = scaling;
  const x = Math.max(-CLIP, Math.min(CLIP, scaled(scaling, value)));
  let low = 0;
  for (let span = knots.length - 1; span > 1;) {
    const half = span >> 1;
    low += half * Number(knots[low + half] <= x);
    span -= half;
  }
  return 1 + low + (x - knots[low]) / (knots[low + 1] - knots[low]);
}
