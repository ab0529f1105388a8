import { backtrack, type Optimizer, type Position } from './descent.js';
import type { Evaluation, Objective } from './objective.js';
import { l1Value, pseudoGradient } from './penalty.js';
import { PenalizedQuadratic } from './quadratic.js';
import { addScaled, difference, dot, largestMagnitude, norm } from './vectors.js';

/** A Hessian is used again within this distance of where it was taken, for as long as each step gains this factor. */
const HESSIAN_REACH = 0.25;
const MIN_GAIN = 5;
/** The most that one step may change the log-odds of a flag's rows, and the most for which a Hessian is kept. */
const MAX_FLAG_MOVE = 3;
const HESSIAN_FLAG_MOVE = 0.5;
const TRUSTED_STEP = 1e-3;
const MAX_INNER_STEPS = 20;
const INNER_TOLERANCE = 1e-8;

/** Proximal Newton: each step minimizes the objective's quadratic model, together with the kinks themselves. */
export class Newton implements Optimizer {
  current: Evaluation;
  /** The last evaluation that has a Hessian. */
  private anchor: Evaluation;

  /** @param flagHeights For each coordinate, the gap between its column's two values. 0 where there are more. */
  constructor(
    private readonly objective: Objective,
    private readonly tolerance: number,
    start: Float64Array,
    memory: number[][],
    private readonly flagHeights: Float64Array,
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
    const target = this.minimizeModel().point;
    const restrained = this.restrainFlags(target);
    const next = (restrained && this.searchTowards(restrained)) ?? this.searchTowards(target);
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

  /**
   * A rare level whose rows are confidently wrong has almost no curvature, so Newton would throw it far the other
   * way, and the line search would then hold back every other coordinate. Undefined if no flag moves too far.
   */
  private restrainFlags(target: Float64Array): Float64Array | undefined {
    const { point } = this.current;
    if (this.largestFlagMove(difference(target, point)) <= MAX_FLAG_MOVE) return undefined;
    return target.map((value, j) => {
      const limit = MAX_FLAG_MOVE / this.flagHeights[j];
      return Math.min(point[j] + limit, Math.max(point[j] - limit, value));
    });
  }

  private largestFlagMove(move: Float64Array): number {
    return largestMagnitude(move.map((value, j) => value * this.flagHeights[j]));
  }

  private searchTowards(target: Float64Array): Evaluation | undefined {
    const { objective, current } = this;
    const { l1 } = objective.penalty;
    const direction = difference(target, current.point);
    const slope = dot(current.gradient, direction) + l1Value(l1, target) - l1Value(l1, current.point);
    return backtrack(current, slope, (length) => {
      const point = length === 1 ? target : addScaled(current.point.slice(), length, direction);
      const drift = difference(point, this.anchor.point);
      return objective.evaluate(
        point,
        norm(drift) > HESSIAN_REACH || this.largestFlagMove(drift) > HESSIAN_FLAG_MOVE,
      );
    });
  }

  private minimizeModel(): Position {
    const model = new PenalizedQuadratic(this.anchor.hessian!, this.objective.penalty, this.current);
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
    return largestMagnitude(pseudoGradient(gradient, this.objective.penalty, point));
  }
}
