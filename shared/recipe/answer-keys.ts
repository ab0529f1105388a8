// The keys of a model that say what its answers are for, and how they are judged.
import * as z from 'zod';
import { TRANSFORM_NAMES } from '../learners/transformed.js';

const share = z.number().gt(0).lt(1);
const wanted = z.number().gt(0).max(1);
const cost = z.number().positive();

const decisionSchema = z.strictObject({
  threshold: z.number().min(0).max(1).optional().describe('The probability above which a row is positive.'),
  recall: wanted
    .optional()
    .describe('Catch this share of the positive rows, with as few false alarms as may be.'),
  precision: wanted.optional().describe('Catch as many as may be, with this share of the alarms right.'),
  maximize: z.enum(['f1']).optional().describe('Take the threshold with the best F1.'),
  cost: z
    .strictObject({ falsePositive: cost, falseNegative: cost })
    .optional()
    .describe('Take the threshold at which the two kinds of mistake cost least.'),
});

const metricParamsSchema = z.strictObject({
  quantile: share.optional().describe('The quantile that pinball rewards. Default: 0.5.'),
  huberDelta: z.number().positive().optional().describe('The error past which huber is linear. Default: 1.'),
  variancePower: z.number().gt(1).lt(2).optional().describe('The power of tweedieDeviance. Default: 1.5.'),
});

const MAX_SEGMENT_COLUMNS = 5;

export const answerKeys = {
  metricParams: metricParamsSchema
    .optional()
    .describe("The metric's own parameter. Default: that of the candidates' loss."),
  transform: z
    .enum(TRANSFORM_NAMES)
    .optional()
    .describe("Fit to the target's logarithm, and answer in the target's units."),
  calibrate: z
    .boolean()
    .optional()
    .describe('Correct the probabilities on out-of-fold rows. Default: in automatic search, where it helps.'),
  decision: decisionSchema
    .optional()
    .describe('How the threshold between two classes is chosen, on out-of-fold rows. Default: 0.5.'),
  interval: z
    .number()
    .min(0.5)
    .max(0.999)
    .optional()
    .describe('Add the outputs lower and upper, which hold the target on this share of the rows.'),
  segments: z
    .array(z.string().min(1))
    .min(1)
    .max(MAX_SEGMENT_COLUMNS)
    .optional()
    .describe('Columns by whose values the test metrics are also given.'),
};
