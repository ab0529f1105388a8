import { Cholesky } from './cholesky.js';
import { hasKink, shrink, withSign, type Kinks } from './penalty.js';
import type { SymmetricMatrix } from './symmetric-matrix.js';

/**
 * Minimizes a convex quadratic plus an L1 penalty, within sign constraints. Coordinate descent alone crawls on collinear columns, so here it
 * only picks the coordinates that are not 0, and those are then solved for exactly.
 */
export class PenalizedQuadratic {
  readonly point: Float64Array;
  /** Of the quadratic alone, at `point`. */
  readonly gradient: Float64Array;
  private decrease = 0;
  private cholesky: Cholesky | undefined;

  /** A coordinate without curvature stays where it starts. */
  constructor(
    private readonly curvature: SymmetricMatrix,
    private readonly kinks: Kinks,
    start: { point: Float64Array; gradient: Float64Array },
  ) {
    this.point = start.point.slice();
    this.gradient = start.gradient.slice();
  }

  /** Takes one step, and returns by how much the objective fell. */
  improve(): number {
    this.decrease = 0;
    this.sweep();
    this.solveActive();
    return this.decrease;
  }

  private sweep(): void {
    const { curvature, kinks, point, gradient } = this;
    for (let j = 0; j < point.length; j++) {
      const diagonal = curvature.get(j, j);
      if (hasKink(kinks, j) && diagonal > 0)
        this.move(j, shrink(diagonal * point[j] - gradient[j], kinks.l1[j]) / diagonal);
    }
  }

  /** Heads for the optimum that keeps all signs. A coordinate that reaches 0 on the way stays there. */
  private solveActive(): void {
    const { curvature, kinks, point, gradient } = this;
    const active = [...point.keys()].filter(
      (j) => curvature.get(j, j) > 0 && (!hasKink(kinks, j) || point[j] !== 0),
    );
    if (this.cholesky?.coordinates.join() !== active.join()) this.cholesky = new Cholesky(curvature, active);
    const { cholesky } = this;
    const values = Float64Array.from(active, (j) => point[j]);
    const pull = Float64Array.from(active, (j) => -gradient[j] - kinks.l1[j] * Math.sign(point[j]));

    for (;;) {
      const direction = cholesky.solve(pull);
      let reach = 1;
      let blocker = -1;
      for (let i = 0; i < active.length; i++) {
        const towardsZero = hasKink(kinks, active[i]) && direction[i] * point[active[i]] < 0;
        if (towardsZero && -values[i] / direction[i] < reach)
          [reach, blocker] = [-values[i] / direction[i], i];
      }
      for (let i = 0; i < active.length; i++) {
        values[i] += reach * direction[i];
        pull[i] *= 1 - reach;
      }
      if (blocker < 0) break;
      values[blocker] = 0;
      cholesky.hold(blocker);
      this.cholesky = undefined;
    }
    active.forEach((j, i) => this.move(j, values[i]));
  }

  /** As far towards `wanted` as the coordinate's sign allows. */
  private move(j: number, wanted: number): void {
    const { curvature, kinks, point, gradient } = this;
    const value = withSign(kinks.signs[j], wanted);
    const change = value - point[j];
    if (change === 0) return;
    this.decrease -= change * (gradient[j] + (change * curvature.get(j, j)) / 2);
    this.decrease -= kinks.l1[j] * (Math.abs(value) - Math.abs(point[j]));
    point[j] = value;
    curvature.addColumnTo(gradient, j, change);
  }
}
