import * as z from 'zod';
import { sum } from '../arithmetic.js';
import { SHIFTS, TRANSFORM_NAMES, type TransformName } from '../learners/transformed.js';
import { MAX_BINS, type NumericShape } from '../learners/types.js';
import { deviation } from '../metrics/distribution.js';
import type { ChosenLabel } from './choose-label.js';

/**
 * What a learned feature estimates: the label, or with `class` 1 for that class and 0 for the others. The feature is the
 * estimate less the mean, in units of `scale`, so 0 says that nothing is known.
 */
export interface Aim {
  class?: { index: number; name: string };
  /** For a model that is fitted on a logarithm, which its features then estimate too. */
  transform?: TransformName;
  /** The power of 2 nearest to the standard deviation. It is the same in every fold. */
  scale: number;
}

export const aimSchema = z.object({
  class: z.object({ index: z.int().min(0), name: z.string() }).optional(),
  transform: z.enum(TRANSFORM_NAMES).optional(),
  scale: z.number().positive(),
});

const scaleNear = (spread: number): number =>
  spread > 0 && spread < Infinity ? 2 ** Math.round(Math.log2(spread)) : 1;

export function aimedAt({ class: wanted, transform, scale }: Aim, label: number): number {
  if (wanted) return Number(label === wanted.index) / scale;
  return (transform ? Math.log(label + SHIFTS[transform]) : label) / scale;
}

/**
 * One for a number or for two classes. Else one per class, the commonest first.
 *
 * @param sample Labels of the training rows.
 */
export function aimsOf(
  { task, label: { classes }, classCounts }: ChosenLabel,
  sample: Float64Array,
  transform?: TransformName,
): Aim[] {
  if (task === 'regression') {
    const aim = { ...(transform && { transform }), scale: 1 };
    return [{ ...aim, scale: scaleNear(deviation(sample.map((label) => aimedAt(aim, label)))) }];
  }
  const byCount = [...classes.keys()].sort((a, b) => classCounts[b] - classCounts[a]);
  return (classes.length === 2 ? [1] : byCount).map((index) => {
    const share = classCounts[index] / sum(classCounts);
    return { class: { index, name: classes[index] }, scale: scaleNear(Math.sqrt(share * (1 - share))) };
  });
}

const REACH = 8;
const FINE_WITHIN = 0.15;

/**
 * The bins of every estimate: evenly narrow about 0, and then each 4% wider than the last. Bins cut at the quantiles of
 * a fit would differ from fold to fold.
 */
const ESTIMATE_EDGES = Array.from({ length: MAX_BINS - 1 }, (_, i) => {
  const position = (2 * i) / (MAX_BINS - 2) - 1;
  return Number((FINE_WITHIN * Math.sinh(position * Math.asinh(REACH / FINE_WITHIN))).toPrecision(3));
});

/** @param aims All that the group estimates. Of several, each feature's name tells its class. */
export function estimateShape(name: string, aim: Aim, aims: Aim[]): NumericShape {
  return {
    kind: 'numeric',
    name: aims.length > 1 ? `${name}=${aim.class?.name}` : name,
    edges: ESTIMATE_EDGES,
    center: 0,
  };
}

/** Goes after a feature's title. */
export const aimTitle = (aim: Aim): string => (aim.class ? `, as a sign of ${aim.class.name}` : '');
