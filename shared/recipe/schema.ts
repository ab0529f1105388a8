import * as z from 'zod';
import { readOptionsSchema } from '../ingest/read-options.js';
import { METRIC_NAMES } from '../metrics/types.js';
import { answerKeys } from './answer-keys.js';
import { joinKeys } from './join-keys.js';
import { NAME_PATTERN, NAME_RULE } from './names.js';

export const nameSchema = z.string().regex(NAME_PATTERN, `use ${NAME_RULE}`);

export const EFFORTS = ['quick', 'standard', 'thorough'] as const;
export type Effort = (typeof EFFORTS)[number];

const column = z.string().min(1);
const sql = z.union([z.string().min(1), z.number(), z.boolean()]).transform(String);
const share = z.number().gt(0).lt(1);
const locations = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);
const paramValue = z.union([z.number(), z.string(), z.boolean()]);

const rangeSchema = z.strictObject({
  min: z.number(),
  max: z.number(),
  log: z.boolean().optional().describe('Draw evenly on a logarithmic scale.'),
});

const candidateSchema = z.strictObject({
  learner: z.string().describe('The learner to fit.'),
  params: z.record(z.string(), paramValue).optional().describe('Parameters with one value.'),
  grid: z
    .record(z.string(), z.array(paramValue).min(1))
    .optional()
    .describe('Every combination of these is tried.'),
  ranges: z.record(z.string(), rangeSchema).optional().describe('Parameters drawn at random from a range.'),
  draws: z
    .int()
    .min(1)
    .optional()
    .describe('Draws from the ranges, for each point of the grid. Default: 10.'),
});

const validationSchema = z.strictObject({
  folds: z.int().min(2).max(100).optional().describe('The number of folds. Default: 3.'),
  holdout: share
    .optional()
    .describe('Validate once, on this share of the training rows, instead of in folds.'),
  by: z
    .enum(['stratified', 'random', 'group', 'time', 'column'])
    .optional()
    .describe('How rows are dealt into folds. Default: stratified for classes, random for numbers.'),
  column: column.optional().describe('The column that holds the group, the time or the fold.'),
});

const modelSchema = z.strictObject({
  name: nameSchema.optional().describe("The name in the registry. Default: the recipe's name."),
  target: column.optional().describe('The column to predict.'),
  formula: z.string().optional().describe('An R formula, instead of target and features.'),
  task: z
    .enum(['binary', 'multiclass', 'regression'])
    .optional()
    .describe('Inferred from the target if absent.'),
  threshold: z
    .number()
    .optional()
    .describe('Make the label 1 where the target is above this, and 0 elsewhere.'),
  positiveClass: paramValue
    .optional()
    .describe('The class whose probability is predicted. Default: the greater value.'),
  features: z.array(column).min(1).optional().describe('Default: every usable column.'),
  ignore: z
    .array(column)
    .optional()
    .describe('Columns to leave out of the features, even if they are listed.'),
  categorical: z.array(column).optional().describe('Columns of numbers to treat as categories.'),
  text: z.array(column).optional().describe('Columns of free text. Default: detected. [] means none.'),
  encodings: z
    .boolean()
    .optional()
    .describe(
      'Add target and count encodings of wide categories and codes. Default: on in automatic search.',
    ),
  monotone: z
    .record(column, z.enum(['increasing', 'decreasing']))
    .optional()
    .describe('Columns of numbers with which the prediction may only rise, or only fall.'),
  maxCategories: z
    .int()
    .min(2)
    .max(255)
    .optional()
    .describe('Treat numbers with at most so many distinct values as categories.'),
  oneHot: z
    .enum(['all', 'dropLast'])
    .optional()
    .describe('Whether linear models give the rarest level a column. Default: all.'),
  weight: column.optional().describe('A column of row weights.'),
  balance: z.boolean().optional().describe('Weigh rows so that every class counts the same in the fit.'),
  metric: z
    .enum(METRIC_NAMES)
    .optional()
    .describe('What the search optimizes. Default: auc, logLoss or rmse, by task.'),
  ...answerKeys,
  validation: validationSchema.optional().describe("Replaces the recipe's validation for this model."),
  candidates: z.array(candidateSchema).min(1).optional().describe('What to try. Absent: automatic search.'),
  effort: z.enum(EFFORTS).optional().describe('How much the automatic search tries. Default: standard.'),
  search: z
    .enum(['full', 'halving'])
    .optional()
    .describe('halving tries all candidates on few rows, and the best third on more.'),
  averageFolds: z
    .boolean()
    .optional()
    .describe(
      "Publish the mean of the winner's fold models instead of a refit. Default: for networks, in automatic search.",
    ),
  blend: z
    .boolean()
    .optional()
    .describe('Offer a weighted blend of the leaders. Default: on in automatic search.'),
});

const chartSchema = z.strictObject({
  title: z.string(),
  type: z.enum(['table', 'bar', 'line', 'area', 'scatter', 'histogram', 'box']),
  sql: z.string().describe('One SELECT on the cleaned table, which is called data.'),
});

export const recipeSchema = z.strictObject({
  formatVersion: z.int().optional().describe('The version of the recipe format.'),
  name: nameSchema.optional().describe("Default: the recipe file's name."),
  data: locations.optional().describe('Files, folders, globs or blob URLs. Default: uploads/<name>/.'),
  read: readOptionsSchema.optional().describe('Overrides for what is detected.'),
  ...joinKeys,
  derive: z
    .record(column, sql)
    .optional()
    .describe('New columns as SQL expressions, in order. Applied again when scoring.'),
  where: sql.optional().describe('A SQL condition that rows must meet. Not applied when scoring.'),
  window: z
    .strictObject({ column, days: z.number().positive() })
    .optional()
    .describe('Keep only the last so many days, counted back from the newest row.'),
  sample: z
    .union([
      z.number().gt(0).max(1),
      z.literal('auto'),
      z.strictObject({ fraction: z.number().gt(0).max(10), withReplacement: z.boolean().optional() }),
    ])
    .optional()
    .describe('The fraction of rows to use. auto: as many as fit in memory.'),
  seed: z
    .int()
    .default(1234)
    .describe('Decides the sample, the split, the folds and every random choice in a fit.'),
  split: z
    .strictObject({
      test: z.number().min(0).lt(1).optional().describe('The share of rows held out. Default: 0.25.'),
      testWhere: sql.optional().describe('A SQL condition that marks the test rows.'),
      testData: locations.optional().describe('Separate files of test rows.'),
    })
    .optional()
    .describe('Which rows are held out for the final score.'),
  duplicates: z
    .enum(['apart', 'together'])
    .optional()
    .describe('together: the copies of a row share a side of the split, and a fold. Default: apart.'),
  finalFit: z
    .enum(['train', 'all'])
    .optional()
    .describe('all: after testing, fit the winner once more with the test rows. Default: train.'),
  validation: validationSchema.optional().describe('How candidates are compared.'),
  sweep: z
    .strictObject({
      share: z
        .boolean()
        .optional()
        .describe('Cut smaller tree models from larger ones instead of fitting them.'),
    })
    .optional()
    .describe('How trials are run.'),
  budget: z
    .number()
    .positive()
    .optional()
    .describe('Seconds after which the run ends with the best model so far.'),
  schedule: z
    .union([z.string(), z.strictObject({ cron: z.string(), timeZone: z.string().optional() })])
    .optional()
    .describe('When to retrain: a cron expression of five or six fields, in UTC unless a zone is given.'),
  promote: z
    .enum(['never', 'ifBetter', 'always'])
    .default('ifBetter')
    .describe('When a new version becomes the champion.'),
  promoteMargin: z
    .number()
    .min(0)
    .default(0.001)
    .describe("How much better ifBetter means, as a share of the champion's score."),
  driftThreshold: z
    .number()
    .positive()
    .default(0.25)
    .describe('The population stability index past which a feature has drifted.'),
  monitor: z
    .strictObject({
      log: z
        .boolean()
        .optional()
        .describe('Keep every request and its answer. Default: only counts are kept.'),
      key: column
        .optional()
        .describe('The column by which outcomes that are sent later find their prediction.'),
    })
    .optional()
    .describe('What is kept of live predictions.'),
  report: z
    .strictObject({
      charts: z.array(chartSchema).max(20).optional().describe('Charts of your own.'),
      pricePerGbSecond: z
        .number()
        .min(0)
        .optional()
        .describe('US dollars, for the cost estimate. Default: 0.000026.'),
    })
    .optional()
    .describe('What the report shows.'),
  target: column.optional().describe('Short for one model with this target and automatic search.'),
  models: z.array(modelSchema).min(1).max(50).optional().describe('The models to train.'),
});

export type RecipeInput = z.input<typeof recipeSchema>;
export type Candidate = z.infer<typeof candidateSchema>;
export type Validation = z.infer<typeof validationSchema>;
export type ChartSpec = z.infer<typeof chartSchema>;
export type ModelSpec = z.infer<typeof modelSchema> & { name: string; target: string };

/** A checked recipe, with names and targets filled in. Parsing it again gives the same recipe. */
export type Recipe = Omit<z.infer<typeof recipeSchema>, 'name' | 'data' | 'target' | 'models'> & {
  name: string;
  data: string[];
  models: ModelSpec[];
};
