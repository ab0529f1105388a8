import * as z from 'zod';
import { UserError } from '../../errors.js';
import { inOnePass, type SummaryLearner } from '../passes.js';
import type { FitControl, FitResult, Problem } from '../types.js';
import { requireWeight } from './baseline.js';
import { deviationOf, requireFiniteSquares, sampleDivisor } from './column-stats.js';
import { designColumns, designSigns, designWidth } from './design.js';
import type { LinearModel } from './model.js';
import { elasticNetParams, pseudoGradient } from './penalty.js';
import { PenalizedQuadratic } from './quadratic.js';
import {
  centerSummary,
  FIRST_COLUMN,
  LABEL,
  largestSummaryBytes,
  mergeSummaries,
  packSummary,
  summarizeRows,
  summaryWeights,
  unpackSummary,
  type Summary,
} from './summary.js';
import { SymmetricMatrix } from './symmetric-matrix.js';
import { largestMagnitude } from './vectors.js';

const params = z.strictObject({
  ...elasticNetParams,
  solver: z
    .enum(['auto', 'normal', 'l-bfgs'])
    .default('auto')
    .describe(
      "Whose deviations scale the penalty: those of Spark's l-bfgs solver divide by n - 1, the others by n.",
    ),
});
type LinearParams = z.infer<typeof params>;

/** Summaries grow with the square of the columns, and solving with their cube. */
export const MAX_LINEAR_COLUMNS = 2048;
/** A smaller fall of the objective, whose label has variance 1, is rounding error. */
const MIN_DECREASE = 1e-15;

/** Least squares with an elastic net, on Spark's objective. */
export const linear: SummaryLearner<LinearParams, LinearModel> = inOnePass({
  tasks: ['regression'],
  params,
  version: 2,
  keepsMonotone: true,
  estimateBytes: (problem) => (isTooWide(problem) ? 0 : 5 * largestSummaryBytes(problem)),

  // A problem that is too wide has empty summaries, so that it fails its own trials and not the step that sums.
  summarize: (problem, set) =>
    isTooWide(problem) ? new Float64Array() : packSummary(summarizeRows(problem, set)),

  mergeSummaries: (problem, a, b) =>
    isTooWide(problem)
      ? a
      : packSummary(mergeSummaries(unpackSummary(problem, a), unpackSummary(problem, b))),

  fit(problem, summary, options, control) {
    if (isTooWide(problem)) {
      throw new UserError(
        'too-many-columns',
        `linear takes at most ${MAX_LINEAR_COLUMNS} columns, and these features make ${designWidth(problem)} once one-hot encoded. Use fewer features, linear-sgd or a tree learner.`,
      );
    }
    return solve(
      standardize(problem, unpackSummary(problem, summary), options),
      designSigns(problem),
      options,
      control,
    );
  },
});

function isTooWide(problem: Problem): boolean {
  return designWidth(problem) > MAX_LINEAR_COLUMNS;
}

/** The label and the design columns, each divided by its scale. All is indexed by variable. */
interface Standardized {
  means: number[];
  /** The deviation, and so 0 for a constant. */
  scales: number[];
  /** The mean product of two variables: about their means if there is an intercept, and else about 0. */
  product: (a: number, b: number) => number;
}

function standardize(problem: Problem, summary: Summary, options: LinearParams): Standardized {
  const weights = summaryWeights(summary);
  requireWeight(weights.total);
  const owners = [-1, -1, ...designColumns(problem).map(({ feature }) => feature)];
  for (let variable = LABEL; variable < owners.length; variable++) {
    requireFiniteSquares(
      problem.features[owners[variable]]?.name ?? 'the target',
      summary.gram.get(variable, variable),
    );
  }

  const { gram, means } = centerSummary(problem, summary);
  const divisor = options.solver === 'l-bfgs' ? sampleDivisor(weights) : weights.total;
  const varies = owners.map((owner) => summary.least.at(owner)! < summary.greatest.at(owner)!);
  const scales = varies.map((does, variable) =>
    does ? deviationOf(gram.get(variable, variable), divisor) : 0,
  );
  if (!varies[LABEL]) {
    means[LABEL] = summary.least.at(-1)!;
    if (!options.fitIntercept) scales[LABEL] = constantLabelScale(means[LABEL], options);
  }
  const product = (a: number, b: number): number => {
    if (scales[a] === 0 || scales[b] === 0) return 0;
    const aboutZero = options.fitIntercept ? 0 : means[a] * means[b];
    return (gram.get(a, b) / weights.total + aboutZero) / scales[a] / scales[b];
  };
  return { means, scales, product };
}

function constantLabelScale(label: number, { regParam }: LinearParams): number {
  if (label === 0 || regParam === 0) return Math.abs(label);
  throw new UserError(
    'constant-target',
    `The target is always ${label}, so a penalty without an intercept has no scale. Set fitIntercept: true or regParam: 0.`,
  );
}

function solve(
  { means, scales, product }: Standardized,
  signs: number[],
  { regParam, elasticNetParam, standardization, fitIntercept, maxIter, tol }: LinearParams,
  { shouldPause }: FitControl<LinearModel>,
): FitResult<LinearModel> {
  const deviations = scales.slice(FIRST_COLUMN);
  const strength = scales[LABEL] > 0 ? regParam / scales[LABEL] : 0;
  const sizes = Float64Array.from(deviations, (scale) => (scale === 0 ? 0 : standardization ? 1 : 1 / scale));
  const kinks = {
    l1: sizes.map((size) => strength * elasticNetParam * size),
    signs: Float64Array.from(signs),
  };
  const curvature = SymmetricMatrix.from(sizes.length, (i, j) => product(FIRST_COLUMN + i, FIRST_COLUMN + j));
  sizes.forEach((size, j) => curvature.add(j, j, strength * (1 - elasticNetParam) * size * size));
  const quadratic = new PenalizedQuadratic(curvature, kinks, {
    point: new Float64Array(sizes.length),
    gradient: sizes.map((_, j) => -product(FIRST_COLUMN + j, LABEL)),
  });

  const objectiveHistory = [product(LABEL, LABEL) / 2];
  let settled = false;
  while (!settled && objectiveHistory.length <= maxIter) {
    // Solving is too brief to be worth pausing, but it can be cancelled.
    shouldPause();
    const decrease = Math.max(0, quadratic.improve());
    objectiveHistory.push(Math.max(0, objectiveHistory.at(-1)! - decrease));
    settled = decrease <= Math.max(tol * tol, MIN_DECREASE);
  }

  const { point, gradient } = quadratic;
  const columnMeans = means.slice(FIRST_COLUMN);
  const weights = deviations.map((scale, j) => (point[j] === 0 ? 0 : (point[j] * scales[LABEL]) / scale));
  const intercept = weights.reduce((rest, weight, j) => rest - weight * columnMeans[j], means[LABEL]);
  return {
    model: {
      kind: 'linear',
      link: 'identity',
      intercepts: [fitIntercept ? intercept : 0],
      weights: [weights],
      means: columnMeans,
      deviations,
    },
    converged: settled || largestMagnitude(pseudoGradient(gradient, kinks, point)) <= tol,
    iterations: objectiveHistory.length - 1,
    objectiveHistory,
  };
}
