import * as z from 'zod';
import { answerKeys } from '../../shared/recipe/answer-keys.js';
import { metric, metrics } from './common-schemas.js';

const score = z.number().nullable();
const decisionScores = z.object({
  flagged: score,
  precision: score,
  recall: score,
  f1: score,
  cost: score.optional(),
});

/** The twin of `AnswerResults`. */
export const answerResultsShape = {
  positiveClass: z.string().optional(),
  metricParams: answerKeys.metricParams,
  calibration: z.object({ logLossBefore: score, logLossAfter: score }).optional(),
  decision: z
    .object({
      threshold: z.number(),
      rule: answerKeys.decision,
      validation: decisionScores.optional(),
      test: decisionScores.optional(),
    })
    .optional(),
  interval: z
    .object({ coverage: z.number(), test: z.object({ coverage: score, meanWidth: score }).optional() })
    .optional(),
  segments: z
    .array(
      z.object({
        column: z.string(),
        value: z.string(),
        rows: z.int(),
        metrics,
        intervals: z.partialRecord(metric, z.tuple([z.number(), z.number()])),
        coverage: score.optional(),
      }),
    )
    .optional(),
};
