import * as z from 'zod';

/** The parameters that `logistic` and `linear` share. */
export const elasticNetParams = {
  regParam: z.number().min(0).default(0).describe('The strength of the penalty.'),
  elasticNetParam: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe('The share of the penalty that is L1: 0 is ridge, 1 is lasso.'),
  maxIter: z.int().min(0).default(100).describe('The most iterations of the optimizer.'),
  tol: z.number().min(0).default(1e-6).describe('How close to the optimum the optimizer must come.'),
  fitIntercept: z.boolean().default(true).describe('Whether to fit an intercept, which is never penalized.'),
  standardization: z
    .boolean()
    .default(true)
    .describe('Whether the penalty applies to coefficients of features scaled to unit variance.'),
};

/** The part of a penalty that is not smooth at 0: the sum over coordinates of l1 |x|, and no way past 0 for some. */
export interface Kinks {
  l1: Float64Array;
  /** 1 for a coordinate that must not be negative, -1 for one that must not be positive, and else 0. */
  signs: Float64Array;
}

/** The kinks, plus the sum over coordinates of l2 x^2 / 2. */
export interface Penalty extends Kinks {
  l2: Float64Array;
}

export const hasKink = ({ l1, signs }: Kinks, j: number): boolean => l1[j] > 0 || signs[j] !== 0;

/** The nearest value that a sign allows. */
export const withSign = (sign: number, value: number): number => (sign * value < 0 ? 0 : value);

export function l1Value(l1: Float64Array, point: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < point.length; j++) sum += l1[j] * Math.abs(point[j]);
  return sum;
}

/** Moves a value towards 0 by `amount`, but not past it. */
export function shrink(value: number, amount: number): number {
  return Math.abs(value) <= amount ? 0 : value - Math.sign(value) * amount;
}

/** The shortest subgradient of a smooth function plus kinks. It is 0 exactly at the optimum. */
export function pseudoGradient(
  gradient: Float64Array,
  { l1, signs }: Kinks,
  point: Float64Array,
): Float64Array {
  const result = new Float64Array(point.length);
  for (let j = 0; j < point.length; j++) {
    result[j] =
      point[j] === 0
        ? withSign(-signs[j], shrink(gradient[j], l1[j]))
        : gradient[j] + l1[j] * Math.sign(point[j]);
  }
  return result;
}
