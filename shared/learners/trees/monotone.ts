import { UserError } from '../../errors.js';
import type { FeatureShape, Problem } from '../types.js';
import type { Tree } from './model.js';

/** 1 if the prediction may not fall with the feature, -1 if it may not rise, and else 0. */
export function directionOf(shape: FeatureShape): number {
  return shape.kind === 'numeric' ? (shape.monotone ?? 0) : 0;
}

/** One class's logit may rise while its probability falls, so there is nothing that a constraint could promise. */
export function checkMonotone({ task, features }: Problem): void {
  const constrained = features.find(directionOf);
  if (task !== 'multiclass' || constrained === undefined) return;
  throw new UserError(
    'bad-parameter',
    `"${constrained.name}" cannot be monotone for a target of more than two classes, which have no order. Remove it from monotone.`,
  );
}

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

/**
 * Puts refitted leaves back in order. As in kernel/monotone.ts, each constrained split divides its node's range. Here
 * the leaves are known, so it is divided where the two sides do not overlap, and leaves that are in order stay put.
 */
export function restoreOrder({ left, feature, split, value, cover }: Tree, { features }: Problem): void {
  const [least, mean, greatest] = [0, 1, 2].map(() => Float64Array.from(value));
  for (let node = left.length - 1; node >= 0; node--) {
    if (left[node] === 0) continue;
    const [a, b] = [left[node], left[node] + 1];
    least[node] = Math.min(least[a], least[b]);
    greatest[node] = Math.max(greatest[a], greatest[b]);
    mean[node] = mean[a] + (mean[b] - mean[a]) * (cover[b] / (cover[a] + cover[b]));
  }

  const lowest = new Float64Array(left.length).fill(-Infinity);
  const highest = new Float64Array(left.length).fill(Infinity);
  left.forEach((child, node) => {
    if (child === 0) {
      value[node] = clamp(value[node], lowest[node], highest[node]);
      return;
    }
    lowest.fill(lowest[node], child, child + 2);
    highest.fill(highest[node], child, child + 2);
    const shape = features[feature[node]];
    if (shape.kind !== 'numeric' || !shape.monotone || split[node] >= shape.edges.length) return;
    const [lower, higher] = shape.monotone > 0 ? [child, child + 1] : [child + 1, child];
    const [top, bottom] = [greatest[lower], least[higher]];
    const middle = clamp(mean[node], Math.min(top, bottom), Math.max(top, bottom));
    highest[lower] = lowest[higher] = clamp(middle, lowest[node], highest[node]);
  });
}
