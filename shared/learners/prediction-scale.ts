import { sum } from '../arithmetic.js';
import type { ContributionScale } from './links.js';
import type { Contributions } from './model-kind.js';
import { outputCount, type Problem } from './types.js';

/** Each moves one row's contributions from its scale to that of the prediction, in place. One array per output. */
const CONVERSIONS: Record<ContributionScale, (outputs: Float64Array[]) => void> = {
  prediction: () => {},
  logit: toProbabilityScale,
  log: ([values]) => fromLogScale(values),
};

/** Changes the values, so that they add up to the prediction itself. */
export function toPredictionScale({ scale, values }: Contributions, problem: Problem): Float64Array {
  const [outputs, width] = [outputCount(problem), problem.features.length + 1];
  for (let start = 0; start < values.length; start += outputs * width) {
    CONVERSIONS[scale](
      Array.from({ length: outputs }, (_, k) => values.subarray(start + k * width, start + (k + 1) * width)),
    );
  }
  return values;
}

/** Along the straight path from the base to the score, each contribution meets the same mean slope of e^x. */
function fromLogScale(values: Float64Array): void {
  const features = values.length - 1;
  const base = Math.exp(values[features]);
  const change = sum(values.subarray(0, features));
  const slope = change === 0 ? base : (base * Math.expm1(change)) / change;
  for (let feature = 0; feature < features; feature++) values[feature] *= slope;
  values[features] = base;
}

function probabilitiesOf(logits: number[]): number[] {
  if (logits.length === 1) return [1 / (1 + Math.exp(-logits[0]))];
  const greatest = Math.max(...logits);
  const odds = logits.map((logit) => Math.exp(logit - greatest));
  const total = odds.reduce((sum, value) => sum + value);
  return odds.map((value) => value / total);
}

/** Simpson's rule: where along the path from base to score the slope is taken, and with what weight. */
const PATH_STEPS = 16;
const PATH = Array.from({ length: PATH_STEPS + 1 }, (_, step) => ({
  at: step / PATH_STEPS,
  weight: (step % PATH_STEPS === 0 ? 1 : step % 2 === 1 ? 4 : 2) / (3 * PATH_STEPS),
}));

/**
 * Moves one row's contributions from logits to probabilities, in place. Each gets the change in probability that it
 * causes along the straight path from the base logits to the row's: dp[k] = p[k] * (c[k] - sum_j p[j] * c[j]).
 */
function toProbabilityScale(outputs: Float64Array[]): void {
  const features = outputs[0].length - 1;
  const base = outputs.map((values) => values[features]);
  const score = outputs.map((values) => values.reduce((sum, value) => sum + value));
  const moved = outputs.map(() => new Float64Array(features));
  for (const { at, weight } of PATH) {
    const p = probabilitiesOf(base.map((logit, k) => logit + at * (score[k] - logit)));
    for (let feature = 0; feature < features; feature++) {
      const mean = outputs.reduce((sum, values, k) => sum + p[k] * values[feature], 0);
      outputs.forEach((values, k) => (moved[k][feature] += weight * p[k] * (values[feature] - mean)));
    }
  }
  const [from, to] = [probabilitiesOf(base), probabilitiesOf(score)];
  outputs.forEach((values, k) => {
    // The small error of the integration is shared out by size, so that the parts add up exactly.
    const error = to[k] - from[k] - sum(moved[k]);
    const size = moved[k].reduce((sum, value) => sum + Math.abs(value), 0);
    values.set(moved[k].map((value) => (size === 0 ? 0 : value + (error * Math.abs(value)) / size)));
    values[features] = size === 0 ? to[k] : from[k];
  });
}
