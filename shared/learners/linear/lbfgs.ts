import { backtrack, type Optimizer } from './descent.js';
import type { Evaluation, Objective } from './objective.js';
import { hasKink, pseudoGradient } from './penalty.js';
import { addScaled, difference, dot, largestMagnitude, norm } from './vectors.js';

const CORRECTIONS = 10;
/** The inverse of the log loss's greatest curvature along a standardized column. */
const FIRST_STEP = 4;

/** A step that was taken, and how it changed the gradient. */
interface Correction {
  step: Float64Array;
  change: Float64Array;
}

/**
 * L-BFGS. With an L1 penalty or sign constraints it is OWL-QN: it follows the pseudo-gradient, and a coordinate that would change sign
 * stops at 0. Coordinates that the penalty holds at 0 are left out of the curvature estimate.
 */
export class Lbfgs implements Optimizer {
  current: Evaluation;
  private corrections: Correction[] = [];

  constructor(
    private readonly objective: Objective,
    private readonly tolerance: number,
    start: Float64Array,
    memory: number[][],
  ) {
    this.current = objective.evaluate(start);
    for (let i = 0; i < memory.length; i += 2) {
      this.corrections.push({ step: Float64Array.from(memory[i]), change: Float64Array.from(memory[i + 1]) });
    }
  }

  memory(): number[][] {
    return this.corrections.flatMap(({ step, change }) => [[...step], [...change]]);
  }

  hasConverged(objectiveHistory: number[]): boolean {
    const recentGain = (objectiveHistory.at(-1 - CORRECTIONS) ?? Infinity) - this.current.value;
    return recentGain <= this.tolerance || largestMagnitude(this.steepest()) <= this.tolerance;
  }

  step(): boolean {
    const { objective, current } = this;
    const steepest = this.steepest();
    const direction = this.direction(steepest);
    const next = backtrack(current, dot(steepest, direction), (length) => {
      const point = addScaled(current.point.slice(), length, direction);
      for (let j = 0; j < point.length; j++)
        if (hasKink(objective.penalty, j) && point[j] * current.point[j] < 0) point[j] = 0;
      return objective.evaluate(point);
    });
    if (!next) {
      // The curvature estimate may be to blame, so the plain gradient gets a last try.
      return this.corrections.splice(0).length > 0 && this.step();
    }
    const correction = {
      step: difference(next.point, current.point),
      change: difference(next.gradient, current.gradient),
    };
    this.corrections = [...this.corrections, correction].slice(-CORRECTIONS);
    this.current = next;
    return true;
  }

  private steepest(): Float64Array {
    return pseudoGradient(this.current.gradient, this.objective.penalty, this.current.point);
  }

  private direction(steepest: Float64Array): Float64Array {
    const { penalty } = this.objective;
    const { point } = this.current;
    const atKink = [...point.keys()].filter((j) => hasKink(penalty, j) && point[j] === 0);
    const held = atKink.filter((j) => steepest[j] === 0);
    const corrections = this.corrections.map(({ step, change }) => ({
      step: without(held, step),
      change: without(held, change),
    }));
    const direction = applyInverseHessian(corrections, steepest).map((value) => -value);
    for (const j of atKink) if (direction[j] * steepest[j] >= 0) direction[j] = 0;
    return direction;
  }
}

function without(coordinates: number[], vector: Float64Array): Float64Array {
  if (coordinates.length === 0) return vector;
  const rest = vector.slice();
  for (const j of coordinates) rest[j] = 0;
  return rest;
}

/** The two-loop recursion, over the corrections that show positive curvature. */
function applyInverseHessian(corrections: Correction[], gradient: Float64Array): Float64Array {
  const usable = corrections
    .map((correction) => ({ ...correction, curvature: dot(correction.step, correction.change), share: 0 }))
    .filter(({ curvature, step }) => curvature > Number.EPSILON * dot(step, step));
  const rest = gradient.slice();
  for (const correction of usable.toReversed()) {
    correction.share = dot(correction.step, rest) / correction.curvature;
    addScaled(rest, -correction.share, correction.change);
  }
  const newest = usable.at(-1);
  const scale = newest
    ? newest.curvature / dot(newest.change, newest.change)
    : Math.min(FIRST_STEP, 1 / norm(gradient));
  const result = rest.map((value) => scale * value);
  for (const { step, change, curvature, share } of usable)
    addScaled(result, share - dot(change, result) / curvature, step);
  return result;
}
