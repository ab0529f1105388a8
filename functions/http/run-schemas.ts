import * as z from 'zod';
import type { RunPage } from '../../shared/runs/listing.js';
import type { ModelResult, RunState } from '../../shared/runs/types.js';
import { GATES, type PromotionDecision } from '../../shared/registry/promotion.js';
import type { LeaderboardEntry } from '../../shared/tuning/leaderboard-entry.js';
import {
  comparison,
  failure,
  metric,
  metrics,
  params,
  task,
  validation,
  warnings,
} from './common-schemas.js';
import { answerResultsShape } from './answer-schemas.js';

// These schemas describe replies and parse none, so each is built only if the OpenAPI document is asked for.

export const RUN_STATUSES = ['running', 'succeeded', 'failed', 'cancelled'] as const;

const members = z.lazy(() => z.array(z.object({ learner: z.string(), params, weight: z.number() })));

const header = {
  runId: z.string(),
  recipe: z.string(),
  trigger: z.enum(['cli', 'http', 'upload', 'schedule']),
  startedAt: z.string(),
};

const leaderboardEntry: z.ZodType<LeaderboardEntry> = z.lazy(() =>
  z.object({
    learner: z.string(),
    params,
    status: z.enum(['succeeded', 'eliminated', 'failed', 'skipped']),
    rowShare: z.number(),
    validation: validation.nullable(),
    seconds: z.number(),
    error: z.string().optional(),
    members: members.optional(),
  }),
);

const best: z.ZodType<ModelResult['best']> = z.lazy(() => {
  const terms = z.record(z.string(), z.number());
  return z.object({
    learner: z.string(),
    params,
    members: members.optional(),
    validation,
    test: metrics,
    confusion: z.array(z.array(z.number())).optional().describe('Actual class by predicted class.'),
    coefficients: z
      .array(z.object({ class: z.string().optional(), intercept: z.number(), terms }))
      .optional(),
    iterations: z.int().optional(),
    objectiveHistory: z.array(z.number()).optional(),
    residuals: z.record(z.enum(['min', 'q1', 'median', 'q3', 'max']), z.number()).optional(),
  });
});

const promotion: z.ZodType<PromotionDecision> = z.lazy(() =>
  z.object({
    promoted: z.boolean(),
    reason: z.string(),
    comparison: comparison.optional(),
    held: z.enum(GATES).optional(),
    despite: z.enum(GATES).optional(),
  }),
);

const modelResult: z.ZodType<ModelResult> = z.lazy(() =>
  z.object({
    task,
    target: z.string(),
    metric,
    version: z.int(),
    path: z.string(),
    features: z.array(z.string()),
    classes: z.array(z.string()),
    rows: z.object({ train: z.int(), test: z.int(), unlabelled: z.int().optional() }),
    finalFit: z.object({ rows: z.int() }).optional(),
    ...answerResultsShape,
    best,
    baseline: metrics,
    leaderboard: z.array(leaderboardEntry),
    promotion,
    drift: z.record(z.string(), z.number()).optional(),
  }),
);

const running = z.lazy(() =>
  z.object({
    ...header,
    status: z.literal('running'),
    progress: z.object({
      stage: z.enum(['plan', 'scan', 'clean', 'merge', 'featurize', 'trials', 'refit', 'publish']),
      done: z.int(),
      total: z.int(),
      combinations: z.array(
        z.object({
          model: z.string(),
          metric,
          learner: z.string(),
          params,
          folds: z.array(z.union([z.number(), z.enum(['pending', 'failed', 'skipped'])])),
        }),
      ),
    }),
  }),
);

const succeeded = z.lazy(() =>
  z.object({
    ...header,
    status: z.literal('succeeded'),
    finishedAt: z.string(),
    joins: z
      .array(z.object({ table: z.string(), columns: z.array(z.string()), rows: z.int(), matched: z.int() }))
      .optional(),
    rows: z.object({
      read: z.int(),
      rejected: z.int(),
      filtered: z.int(),
      sampledOut: z.int(),
      missingLabel: z.int(),
      repeated: z.int(),
      kept: z.int(),
      train: z.int(),
      test: z.int(),
    }),
    partitions: z.object({ total: z.int(), reused: z.int() }),
    trials: z.object({ total: z.int(), reused: z.int(), failed: z.int() }),
    models: z.record(z.string(), modelResult),
    warnings,
    report: z.string().describe('The URL of the HTML report.'),
    rejectedRows: z.string().optional().describe('The URL of the rejected rows, if there are any.'),
  }),
);

const stopped = z.lazy(() =>
  z.object({ ...header, status: z.enum(['failed', 'cancelled']), finishedAt: z.string(), error: failure }),
);

export const runStateSchema: z.ZodType<RunState> = z.lazy(() => z.union([running, succeeded, stopped]));

export const runPageSchema: z.ZodType<RunPage> = z.lazy(() => {
  const model = z.object({
    version: z.int(),
    learner: z.string(),
    metric,
    score: z.number().nullable().describe('The metric on the test rows.'),
    promoted: z.boolean(),
  });
  const summary = z.object({
    ...header,
    status: z.enum(RUN_STATUSES),
    finishedAt: z.string().optional(),
    error: failure.optional(),
    models: z.record(z.string(), model).optional(),
  });
  return z.object({
    runs: z.array(summary),
    next: z.string().nullable().describe('The cursor of the next page. Null on the last.'),
  });
});
