import * as z from 'zod';
import { COLUMN_TYPES } from '../../shared/table/frame.js';
import type { Lineage } from '../../shared/model/model-file.js';
import { GATES } from '../../shared/registry/promotion.js';
import { comparison, metric, metrics, params, task, validation, warnings } from './common-schemas.js';

export const MODEL_ERRORS = {
  'unknown-model': 404,
  'unknown-version': 404,
  'unknown-alias': 404,
  'model-file-missing': 500,
};

export const modelParams = z.object({
  name: z.string().describe('A model: name (its champion), name@3 or name@alias.'),
});

export const versionSelector = z
  .union([z.int(), z.string()], 'give a version number, an alias or "latest"')
  .describe('A version number, an alias or "latest".');

export const byName = z.record(z.string(), z.number());
export const cellCountsShape = {
  missing: byName.describe('Empty cells, by column.'),
  unseen: byName.describe('Categories that training never saw, by feature.'),
};

const cell = z.union([z.string(), z.number(), z.boolean()]);
const column = z.object({
  name: z.string(),
  type: z.enum(COLUMN_TYPES),
});

const trained = {
  task,
  target: z.string(),
  learner: z.string(),
  metric,
  metrics: z.object({ validation, test: metrics }),
};

export const modelSummarySchema = z.object({
  name: z.string(),
  champion: z.int(),
  latest: z.int(),
  aliases: byName,
  ...trained,
  trainedAt: z.string(),
});

const decision = z.object({
  promoted: z.boolean(),
  held: z.enum(GATES).optional(),
  despite: z.enum(GATES).optional(),
  reason: z.string(),
  runId: z.string(),
  decidedAt: z.string(),
  comparison: comparison.optional(),
  drift: byName.optional(),
  warnings: warnings.optional(),
  targetMoves: z.array(z.string()).optional(),
});

const version = z.object({
  version: z.int(),
  ...trained,
  rows: z.object({ train: z.int(), test: z.int(), unlabelled: z.int().optional() }),
  runId: z.string(),
  trainedAt: z.string(),
  aliases: z.array(z.string()),
  promotion: decision.nullable(),
});

const move = z.object({
  alias: z.string(),
  action: z.enum(['promote', 'rollback']),
  from: z.int().nullable(),
  to: z.int(),
  by: z.string(),
  at: z.string(),
  reason: z.string().optional(),
});

const input = column.extend({
  levels: z.array(z.string()).optional(),
  typical: cell.nullable(),
  timeZone: z.string().optional(),
  range: z.tuple([z.number(), z.number()]).optional(),
});

export const modelDetailsSchema = z.object({
  name: z.string(),
  version: z.int().nullable(),
  ...trained,
  classes: z.array(z.string()),
  positiveClass: z.string().optional(),
  threshold: z.number().optional(),
  calibrated: z.boolean().optional(),
  coverage: z.number().optional(),
  inputs: z.array(input),
  joins: z.array(
    z.object({
      table: z.string(),
      on: z.array(z.string()),
      asOf: z.string().optional(),
      columns: z.array(z.string()),
      carriedRows: z.int().nullable().describe('Null when callers send the columns, or give the table.'),
    }),
  ),
  outputs: z.array(column),
  derive: z.array(z.object({ name: z.string(), sql: z.string() })),
  params,
  importance: byName,
  lineage: z.custom<Lineage>().describe('The run, its recipe, its input files and the software version.'),
  path: z.string(),
  aliases: byName,
  versions: z.array(version),
  history: z.array(move),
});

export const aliasChangeSchema = z.object({
  name: z.string(),
  alias: z.string(),
  version: z.int(),
  previous: z.int().nullable(),
});

export const predictionSchema = z
  .object({
    prediction: cell,
    probability: z.number().optional(),
    lower: z.number().optional(),
    upper: z.number().optional(),
    explanation: z
      .object({
        scale: z.enum(['logit', 'log', 'prediction']),
        class: z.string().optional(),
        base: z.number(),
        contributions: byName.describe('By feature.'),
        columns: byName.describe('By input or derived column.'),
        score: z.number(),
        effects: z
          .object({ base: z.number(), columns: byName })
          .optional()
          .describe('On the logit and log scales: the same, adding up to the probability or the number.'),
      })
      .optional(),
  })
  .describe('A multiclass model adds probability_<class> for each class.');
