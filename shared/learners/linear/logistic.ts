import * as z from 'zod';
import { sum } from '../../arithmetic.js';
import { UserError } from '../../errors.js';
import type { FitControl, FitResult, Problem, TrainingSet, ValueLearner } from '../types.js';
import { everyNthRow } from './coded-rows.js';
import { weightByValue } from './column-stats.js';
import { descend, fitResult, type Optimizer } from './descent.js';
import { designSigns, designWidth, numericCount } from './design.js';
import { Lbfgs } from './lbfgs.js';
import type { LinearModel } from './model.js';
import { Newton } from './newton.js';
import { Objective } from './objective.js';
import { elasticNetParams, type Penalty } from './penalty.js';
import { prepareRows, ScaledDesign, type PreparedRows } from './scaled-design.js';

const params = z.strictObject({
  ...elasticNetParams,
  family: z
    .enum(['auto', 'binomial', 'multinomial'])
    .default('auto')
    .describe('auto is binomial for two classes and multinomial for more.'),
});
type LogisticParams = z.infer<typeof params>;

/** How far the logit of a class without rows lies below the others. JSON cannot hold the true answer, Infinity. */
const ABSENT_LOGIT = 30;
/** Up to these sizes a Hessian costs only a few gradients, and saves dozens. */
const NEWTON_MAX_FEATURES = 80;
const NEWTON_MAX_COLUMNS = 400;
/** More columns will do while their cube, which is what solving costs, is at most this much for each row. */
const NEWTON_WORK_PER_ROW = 200;
/** A large fit starts from a fit to every so-manyth row. It is prime, so as not to fall in step with a cycle in them. */
const WARM_START_STRIDE = 17;
const WARM_START_ROWS_PER_COORDINATE = 100;
const WARM_START_TOLERANCE = 1e-3;
const WARM_START_ITERATIONS = 20;
/** How far the warm start expects a column to move the log-odds, from its least value to its greatest. */
const FLAG_EFFECT = 1;
const NUMBER_EFFECT = 10;

/** Logistic regression with an elastic net, on Spark's objective. */
export const logistic: ValueLearner<LogisticParams, LinearModel> = {
  input: 'values',
  tasks: ['binary', 'multiclass'],
  params,
  version: 2,
  keepsMonotone: true,
  estimateBytes(problem, rows) {
    const numeric = numericCount(problem);
    const bytesPerRow = problem.features.length - numeric + 8 + (8 * (numeric + 2)) / WARM_START_STRIDE;
    const vectors = 64;
    return Math.ceil(rows * bytesPerRow) + 8 * vectors * problem.classCount * (1 + designWidth(problem));
  },
  fit,
};

function fit(
  problem: Problem,
  set: TrainingSet<Float64Array>,
  options: LogisticParams,
  control: FitControl<LinearModel>,
): FitResult<LinearModel> {
  if (options.family === 'binomial' && problem.classCount > 2) {
    throw new UserError(
      'invalid-parameter',
      `family: binomial needs two classes, and the target has ${problem.classCount}. Use multinomial or auto.`,
    );
  }
  const signs = designSigns(problem);
  if (problem.task === 'multiclass' && signs.some((sign) => sign !== 0)) {
    throw new UserError(
      'invalid-parameter',
      `"monotone" needs a number or two classes to predict, and the target has ${problem.classCount} classes. Leave it out.`,
    );
  }
  const multinomial = problem.task === 'multiclass' || options.family === 'multinomial';
  const classWeights = weightByValue(set.label, problem.classCount, set);
  const classes = [...classWeights.keys()].filter((k) => !multinomial || classWeights[k] > 0);
  const total = sum(classWeights);
  const shares = classes.map((k) => classWeights[k] / total);
  const label =
    classes.length < problem.classCount ? set.label.map((k) => Math.max(0, classes.indexOf(k))) : set.label;

  const fitting = new LogisticFit(
    prepareRows(problem, { ...set, label }),
    shares,
    multinomial,
    signs,
    options,
  );
  const descent = descend(fitting.optimizer(control), options.maxIter, control);
  const model = fitting.design.toModel(descent.point, multinomial ? 'softmax' : 'logit');
  return fitResult(multinomial ? overAllClasses(model, classes, problem) : model, descent);
}

/** The optimization problem of one fit. */
class LogisticFit {
  readonly design: ScaledDesign;
  private readonly outputs: number;

  /**
   * @param shares Of the weight, by class. A multinomial fit is given only the classes that have rows.
   * @param signs What each design column may do to the log-odds of the positive class.
   */
  constructor(
    private readonly prepared: PreparedRows,
    private readonly shares: number[],
    private readonly multinomial: boolean,
    private readonly signs: number[],
    private readonly options: LogisticParams,
  ) {
    const { fitIntercept, standardization, regParam, elasticNetParam } = options;
    // A ridge on unscaled coefficients gives a narrow column a huge curvature, which a wider scale evens out.
    const widening = standardization ? 0 : 4 * regParam * (1 - elasticNetParam);
    const scaleOf = (deviation: number): number => Math.sqrt(deviation * deviation + widening);
    this.design = new ScaledDesign(prepared, { fitIntercept, centered: fitIntercept, scaleOf });
    this.outputs = multinomial ? shares.length : 1;
  }

  optimizer({ resume, shouldPause }: FitControl<LinearModel>): Optimizer {
    const { tol, fitIntercept } = this.options;
    const objective = this.objective(this.prepared.rows, this.penalty());
    const checkpoint = resume?.checkpoint;
    if (fitIntercept && this.shares.includes(1))
      return this.method(objective, Infinity, this.coldStart(), []);
    const start = checkpoint ? Float64Array.from(checkpoint.point) : this.warmStart(shouldPause);
    return this.method(objective, tol * this.lossScale(), start, checkpoint?.memory ?? []);
  }

  private method(...setup: ConstructorParameters<typeof Lbfgs>): Optimizer {
    const { rows, dense, coded } = this.prepared.rows;
    const maxColumns = Math.max(NEWTON_MAX_COLUMNS, Math.cbrt(NEWTON_WORK_PER_ROW * rows));
    const narrow = dense.length + coded.length <= NEWTON_MAX_FEATURES && this.design.size <= maxColumns;
    if (!narrow || this.multinomial) return new Lbfgs(...setup);
    const { stats } = this.prepared;
    return new Newton(
      ...setup,
      this.perCoefficient((j, factor) => (stats[j].isFlag ? stats[j].range * factor : 0)),
    );
  }

  private objective(rows: PreparedRows['rows'], penalty: Penalty): Objective {
    return new Objective(rows, this.design, this.multinomial ? 'softmax' : 'logistic', penalty);
  }

  /** The loss with all coefficients 0. Tolerances are shares of it, so that a rare class is fitted as closely. */
  private lossScale(): number {
    if (!this.options.fitIntercept) return Math.log(this.shares.length);
    return this.shares.reduce((entropy, share) => entropy - share * Math.log(share), 0);
  }

  private penalty(): Penalty {
    const { regParam, elasticNetParam, standardization } = this.options;
    const sizes = this.perCoefficient(
      (j, factor) => factor * (standardization ? this.prepared.stats[j].deviation : 1),
    );
    return {
      l1: sizes.map((size) => regParam * elasticNetParam * size),
      // With a logit for each of two classes, the first counts against the positive class.
      signs: this.perCoefficient((j, _, output) => (output < this.outputs - 1 ? -1 : 1) * this.signs[j]),
      l2: sizes.map((size) => (regParam === 0 ? 0 : regParam * (1 - elasticNetParam) * size * size)),
    };
  }

  /** A point that is 0 at the intercepts, from a function of a design column, its factor and the output. */
  private perCoefficient(valueOf: (column: number, factor: number, output: number) => number): Float64Array {
    const { size, factors } = this.design;
    return Float64Array.from({ length: this.outputs * size }, (_, i) =>
      i % size === 0 ? 0 : valueOf((i % size) - 1, factors[i % size], Math.floor(i / size)),
    );
  }

  /** No coefficients, and the intercepts that give the class shares. */
  private coldStart(): Float64Array {
    const point = new Float64Array(this.outputs * this.design.size);
    if (!this.options.fitIntercept) return point;
    const logits = this.shares.map((share) => (share > 0 ? Math.log(share) : -ABSENT_LOGIT));
    if (this.multinomial) logits.forEach((logit, k) => (point[k * this.design.size] = logit));
    else point[0] = logits[1] - logits[0];
    return point;
  }

  private warmStart(shouldPause: () => boolean): Float64Array {
    const { rows, stats } = this.prepared;
    const start = this.coldStart();
    const rarestRows = (rows.rows / WARM_START_STRIDE) * Math.min(...this.shares) * this.shares.length;
    if (this.options.maxIter === 0 || rarestRows < WARM_START_ROWS_PER_COORDINATE * start.length)
      return start;

    // A weak ridge on each column's greatest effect keeps a level that is rare in the sample from running away.
    const sample = everyNthRow(rows, WARM_START_STRIDE);
    const penalty = this.penalty();
    const prior = this.perCoefficient(
      (j, factor) =>
        ((stats[j].range * factor) / (stats[j].isFlag ? FLAG_EFFECT : NUMBER_EFFECT)) ** 2 / sample.rows,
    );
    const objective = this.objective(sample, {
      ...penalty,
      l2: penalty.l2.map((value, i) => Math.max(value, prior[i])),
    });
    if (objective.totalWeight === 0) return start;
    const optimizer = this.method(objective, WARM_START_TOLERANCE * this.lossScale(), start, []);
    // It can be cancelled but not paused, since a checkpoint holds only the main fit.
    return descend(optimizer, WARM_START_ITERATIONS, { shouldPause: () => shouldPause() && false }).point;
  }
}

/** Centers the intercepts as Spark does, and adds the classes that had no rows. Two classes become one logit. */
function overAllClasses(fitted: LinearModel, classes: number[], { task, classCount }: Problem): LinearModel {
  const mean = (values: number[]): number => sum(values) / values.length;
  const meanIntercept = mean(fitted.intercepts);
  const meanWeights = fitted.means.map((_, j) => mean(fitted.weights.map((weights) => weights[j])));
  const places = Array.from({ length: classCount }, (_, k) => classes.indexOf(k));
  const intercepts = places.map((place) =>
    place < 0 ? -ABSENT_LOGIT : fitted.intercepts[place] - meanIntercept,
  );
  const weights = places.map((place) => (place < 0 ? meanWeights : fitted.weights[place]));
  if (task === 'multiclass') return { ...fitted, intercepts, weights };
  return {
    ...fitted,
    link: 'logit',
    intercepts: [intercepts[1] - intercepts[0]],
    weights: [weights[1].map((weight, j) => weight - weights[0][j])],
  };
}
