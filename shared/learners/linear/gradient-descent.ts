import { mix, toUnit } from '../../hash.js';
import type { CodedRows } from './coded-rows.js';
import type { Optimizer } from './descent.js';
import type { Checkpoint } from './model.js';
import { Objective, type Evaluation } from './objective.js';
import { l1Value, shrink } from './penalty.js';
import type { ScaledDesign } from './scaled-design.js';
import { difference, dot, norm } from './vectors.js';

export interface DescentSettings {
  firstIntercept: number;
  stepSize: number;
  l1: number;
  l2: number;
  batchShare: number;
  tol: number;
  seed: number;
  /** Give up once the objective is this many times what it was at the start. */
  maxGrowth: number;
}

/** With at most this many columns, one pass gives the whole quadratic, and full-batch steps need no more rows. */
const MAX_QUADRATIC_COLUMNS = 256;
/** Mini-batches are noisy, so a fit may end somewhat above its start without having diverged. */
const MAX_FINAL_GROWTH = 2;

/** mllib's GradientDescent on the squared loss: step t moves stepSize / sqrt(t) along the gradient of a batch. */
export class GradientDescent implements Optimizer {
  current: Evaluation;
  private readonly objective: Objective;
  private readonly start: Evaluation;
  private steps: number;
  private lastMove = Infinity;

  constructor(
    private readonly rows: CodedRows,
    private readonly design: ScaledDesign,
    private readonly settings: DescentSettings,
    checkpoint: Checkpoint | undefined,
  ) {
    const everywhere = (value: number): Float64Array => new Float64Array(design.size).fill(value);
    this.objective = new Objective(rows, design, 'squared', {
      l1: everywhere(settings.l1),
      signs: everywhere(0),
      l2: everywhere(settings.l2),
    });
    const point = everywhere(0);
    point[0] = design.factors[0] * settings.firstIntercept;
    this.start = this.objective.evaluate(point, design.size <= MAX_QUADRATIC_COLUMNS);
    this.current = checkpoint ? this.evaluate(Float64Array.from(checkpoint.point)) : this.start;
    this.steps = checkpoint ? checkpoint.objectiveHistory.length - 1 : 0;
  }

  memory(): number[][] {
    return [];
  }

  hasConverged(): boolean {
    if (this.hasGrown(this.settings.maxGrowth)) return true;
    return this.steps > 1 && this.lastMove < this.settings.tol * Math.max(1, norm(this.current.point));
  }

  hasDiverged(): boolean {
    return this.hasGrown(MAX_FINAL_GROWTH);
  }

  step(): boolean {
    const length = this.settings.stepSize / Math.sqrt(++this.steps);
    const gradient = this.batchGradient();
    if (!gradient) return true;
    const { point } = this.current;
    const next = point.map((value, j) => shrink(value - length * gradient[j], length * this.settings.l1));
    this.lastMove = norm(difference(next, point));
    this.current = this.evaluate(next);
    return true;
  }

  private hasGrown(factor: number): boolean {
    return !Number.isFinite(this.current.value) || this.current.value > factor * this.start.value;
  }

  /** Undefined for an empty batch. */
  private batchGradient(): Float64Array | undefined {
    const { rows, settings } = this;
    if (settings.batchShare === 1) return this.current.gradient;
    const key = mix(settings.seed, this.steps);
    const weight = new Float64Array(rows.rows);
    for (let row = 0; row < rows.rows; row++) {
      if (toUnit(mix(key, row)) < settings.batchShare) weight[row] = rows.weight ? rows.weight[row] : 1;
    }
    const batch = new Objective({ ...rows, weight }, this.design, 'squared', this.objective.penalty);
    return batch.totalWeight > 0 ? batch.evaluate(this.current.point).gradient : undefined;
  }

  /** Over all rows. */
  private evaluate(point: Float64Array): Evaluation {
    const { start } = this;
    if (!start.hessian) return this.objective.evaluate(point);
    const move = difference(point, start.point);
    const gradient = start.gradient.slice();
    for (let j = 0; j < move.length; j++) start.hessian.addColumnTo(gradient, j, move[j]);
    const { l1 } = this.objective.penalty;
    const smoothChange = (dot(move, start.gradient) + dot(move, gradient)) / 2;
    return {
      point,
      gradient,
      value: start.value + smoothChange + l1Value(l1, point) - l1Value(l1, start.point),
    };
  }
}
