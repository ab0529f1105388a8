import * as z from 'zod';
import { UserError } from '../../errors.js';
import type { FitControl, FitResult, ValueLearner } from '../types.js';
import type { CodedRows } from './coded-rows.js';
import { momentsOf } from './column-stats.js';
import { descend, fitResult } from './descent.js';
import { designWidth } from './design.js';
import { GradientDescent, type DescentSettings } from './gradient-descent.js';
import type { LinearModel } from './model.js';
import { prepareRows, ScaledDesign, type PreparedRows } from './scaled-design.js';

const sameAs = (name: string): string => `mllib's name for ${name}, which it overrides.`;

const params = z.strictObject({
  maxIter: z.int().min(0).default(100).describe('The most steps.'),
  stepSize: z
    .number()
    .positive()
    .optional()
    .describe(
      'Step t has length stepSize / sqrt(t). Default: 1, with a safer scheme if that diverges on scaled features.',
    ),
  miniBatchFraction: z
    .number()
    .gt(0)
    .max(1)
    .default(1)
    .describe('The share of rows that each step looks at.'),
  regParam: z.number().min(0).default(0).describe('The strength of the penalty.'),
  regType: z.enum(['l2', 'l1', 'none']).default('l2').describe('The kind of penalty.'),
  fitIntercept: z
    .boolean()
    .default(true)
    .describe('Whether to fit an intercept. It starts at 1 and is penalized.'),
  tol: z
    .number()
    .min(0)
    .default(0.001)
    .describe('Stop once a step is shorter than this share of the coefficients.'),
  standardization: z
    .boolean()
    .default(true)
    .describe('Whether features are scaled to unit variance, without centering.'),
  iterations: z.int().min(0).optional().describe(sameAs('maxIter')),
  numIterations: z.int().min(0).optional().describe(sameAs('maxIter')),
  step: z.number().positive().optional().describe(sameAs('stepSize')),
  intercept: z.boolean().optional().describe(sameAs('fitIntercept')),
  convergenceTol: z.number().min(0).optional().describe(sameAs('tol')),
});
type SgdParams = z.infer<typeof params>;

/** Without a given step, a fit is tried again once its objective has grown by this factor. */
const RETRY_GROWTH = 100;
const MAX_ATTEMPTS = 20;

/** Least squares by the gradient descent of mllib's LinearRegressionWithSGD. */
export const linearSgd: ValueLearner<SgdParams, LinearModel> = {
  input: 'values',
  tasks: ['regression'],
  params,
  version: 3,
  estimateBytes: (problem, rows) => rows * (problem.features.length + 8) + 128 * designWidth(problem),

  fit(problem, set, given, control) {
    const options = withoutAliases(given);
    const prepared = prepareRows(problem, set);
    const attempts = options.stepSize === undefined && options.standardization ? MAX_ATTEMPTS : 1;
    let { resume } = control;
    for (let attempt = resume?.checkpoint?.memory[0][0] ?? 0; attempt < attempts; attempt++) {
      const maxGrowth = attempts > 1 ? RETRY_GROWTH : Number.MAX_VALUE;
      const result = tryFit(prepared, options, { attempt, maxGrowth }, { ...control, resume });
      if (result) return result;
      resume = undefined;
    }
    const step = options.stepSize ?? 1;
    const advice = options.standardization ? 'leave stepSize out' : 'set standardization: true';
    throw new UserError(
      'diverged',
      `linear-sgd diverged with stepSize ${step}. Lower stepSize, ${advice}, or use the learner linear, which needs no step.`,
    );
  },
};

function withoutAliases(given: SgdParams): SgdParams {
  return {
    ...given,
    maxIter: given.iterations ?? given.numIterations ?? given.maxIter,
    stepSize: given.step ?? given.stepSize,
    fitIntercept: given.intercept ?? given.fitIntercept,
    tol: given.convergenceTol ?? given.tol,
  };
}

/**
 * Attempt 0 is Spark's scheme. Attempt 1 centers the features, which removes the usual cause of divergence, and
 * starts from the mean label. Each later one quarters the step. Returns undefined if the fit diverges.
 */
function tryFit(
  prepared: PreparedRows,
  options: SgdParams,
  { attempt, maxGrowth }: { attempt: number; maxGrowth: number },
  control: FitControl<LinearModel>,
): FitResult<LinearModel> | undefined {
  const { fitIntercept, standardization, regParam, regType } = options;
  const centered = fitIntercept && attempt > 0;
  const design = new ScaledDesign(prepared, {
    fitIntercept,
    centered,
    scaleOf: (deviation) => (standardization ? deviation : 1),
  });
  const settings: DescentSettings = {
    firstIntercept: centered ? meanLabel(prepared.rows) : 1,
    stepSize: (options.stepSize ?? 1) / 4 ** Math.max(0, attempt - 1),
    l1: regType === 'l1' ? regParam : 0,
    l2: regType === 'l2' ? regParam : 0,
    batchShare: options.miniBatchFraction,
    tol: options.tol,
    seed: control.seed,
    maxGrowth,
  };
  const optimizer = new GradientDescent(prepared.rows, design, settings, control.resume?.checkpoint);
  const descent = descend(optimizer, options.maxIter, control);
  if (descent.checkpoint) descent.checkpoint.memory = [[attempt]];
  else if (optimizer.hasDiverged()) return undefined;
  return fitResult(design.toModel(descent.point, 'identity'), descent);
}

function meanLabel(rows: CodedRows): number {
  const [{ sum, weight }] = momentsOf([{ values: rows.label, origin: 0 }], rows);
  return sum / weight;
}
