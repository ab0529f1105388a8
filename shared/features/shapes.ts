import * as z from 'zod';
import { sum } from '../arithmetic.js';
import { UserError } from '../errors.js';
import { MAX_BINS, type FeatureShape } from '../learners/types.js';

const MAX_FEATURES = 5000;

export const numericShape = z.object({
  kind: z.literal('numeric'),
  name: z.string(),
  center: z.number(),
  monotone: z.literal([1, -1]).optional(),
  edges: z
    .array(z.number())
    .max(MAX_BINS - 1)
    .refine(
      (edges) => edges.every((edge, i) => i === 0 || edges[i - 1] <= edge),
      'expected ascending numbers',
    ),
});

export const categoricalShape = z.object({
  kind: z.literal('categorical'),
  name: z.string(),
  levels: z.array(z.string()).max(MAX_BINS),
  oneHotLevels: z.int().min(0).max(MAX_BINS),
});

/** Without the bin of the missing values. */
export function binCount(shape: FeatureShape): number {
  return shape.kind === 'numeric' ? shape.edges.length + 1 : shape.levels.length;
}

/** The bin that holds a quantile of the values, given counts by bin with the missing ones last. */
export function quantileBin(counts: number[], quantile: number): number {
  const values = counts.slice(0, -1);
  let remaining = quantile * sum(values);
  return values.findIndex((count) => (remaining -= count) <= 0);
}

export function checkFeatureCount(count: number): void {
  if (count <= MAX_FEATURES) return;
  throw new UserError(
    'too-many-features',
    `The model would have more than ${MAX_FEATURES} features. List fewer columns or interactions.`,
  );
}
