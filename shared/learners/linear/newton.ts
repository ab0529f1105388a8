import { backtrack, type Optimizer, type Position } from './descent.js';
import type { Evaluation, Objective } from './objective.js';
import { l1Value, pseudoGradient } from './penalty.js';
import { PenalizedQuadratic } from './quadratic.js';
import { addScaled, difference, dot, largestMagnitude, norm } from './vectors.js';

/** A Hessian is used again within this distance of where it was taken, for as long as each step gains this factor. */
const HESSIAN_REACH = 0.25;
const MIN_GAIN = 5;
const TRUSTED_STEP = 1e-3;
const MAX_INNER_STEPS = 20;
const INNER_TOLERANCE = 1e-8;

/** Proximal Newton: each step minimizes the objective's quadratic model, together with the L1 penalty itself. */
export class Newton implements Optimizer {
  current: Evaluation;
  /** The last evaluation that has a Hessian. */
  private anchor: Evaluation;

  constructor(
    private readonly objective: Objective,
    private readonly tolerance: number,
    start: Float64Array,
    memory: number[][],
  ) {
    const anchorPoint = Float64Array.from(memory[0] ?? start);
    this.anchor = objective.evaluate(anchorPoint, true);
    this.current = anchorPoint.every((value, j) => value === start[j])
      ? this.anchor
      : objective.evaluate(start);
  }

  memory(): number[][] {
    return [[...this.anchor.point]];
  }

  hasConverged(): boolean {
    return this.steepness(this.current) <= this.tolerance;
  }

  step(): boolean {
    const { objective, current } = this;
    const { l1 } = objective.penalty;
    const target = this.minimizeModel().point;
    const direction = difference(target, current.point);
    const slope = dot(current.gradient, direction) + l1Value(l1, target) - l1Value(l1, current.point);
    const next = backtrack(current, slope, (length) => {
      const point = length === 1 ? target : addScaled(current.point.slice(), length, direction);
      return objective.evaluate(point, norm(difference(point, this.anchor.point)) > HESSIAN_REACH);
    });
    if (!next) return false;

    const slow = this.steepness(next) > Math.max(this.tolerance, this.steepness(current) / MIN_GAIN);
    this.current = slow && !next.hessian ? objective.evaluate(next.point, true) : next;
    if (this.current.hessian) this.anchor = this.current;
    return true;
  }

  /** This close to the optimum, one more step needs no pass over the rows to vouch for it. */
  refined(): Position {
    const target = this.minimizeModel();
    return norm(difference(target.point, this.current.point)) <= TRUSTED_STEP ? target : this.current;
  }

  private minimizeModel(): Position {
    const model = new PenalizedQuadratic(this.anchor.hessian!, this.objective.penalty.l1, this.current);
    let decrease = model.improve();
    for (
      let steps = 1, gain = decrease;
      steps < MAX_INNER_STEPS && gain > INNER_TOLERANCE * decrease;
      steps++
    ) {
      gain = model.improve();
      decrease += gain;
    }
    return { point: model.point, value: this.current.value - Math.max(0, decrease) };
  }

  private steepness({ gradient, point }: Evaluation): number {
    return largestMagnitude(pseudoGradient(gradient, this.objective.penalty.l1, point));
  }
}
