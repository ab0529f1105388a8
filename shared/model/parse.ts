import * as z from 'zod';
import { UserError } from '../errors.js';
import { columnsOf } from '../features/encode.js';
import { COLUMN_TYPES, findColumn } from '../table/frame.js';
import { readOptionsSchema } from '../ingest/read-options.js';
import { MAX_BINS } from '../learners/types.js';
import { METRIC_NAMES } from '../metrics/types.js';
import { parseDocument } from '../storage/documents.js';
import { fittedFault, fittedSchema } from './check-fitted.js';
import { problemOf, type ModelFile } from './model-file.js';

const columns = z.array(z.object({ name: z.string(), type: z.enum(COLUMN_TYPES) }));
const expressions = z.array(z.object({ name: z.string(), sql: z.string() }));

const factor = z.object({
  column: z.string(),
  part: z.enum(['epoch', 'month', 'day', 'weekday', 'hour']).optional(),
  level: z.string().optional(),
});

const feature = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('numeric'),
    name: z.string(),
    factors: z.array(factor).min(1),
    center: z.number(),
    edges: z
      .array(z.number())
      .max(MAX_BINS - 1)
      .refine(
        (edges) => edges.every((edge, i) => i === 0 || edges[i - 1] <= edge),
        'expected ascending numbers',
      ),
  }),
  z.object({
    kind: z.literal('categorical'),
    name: z.string(),
    column: z.string(),
    levels: z.array(z.string()).max(MAX_BINS),
    oneHotLevels: z.int().min(0).max(MAX_BINS),
  }),
]);

/** What scoring and inspection rely on. Other keys pass, so that a later release may add some. */
const modelFileSchema = z.object({
  name: z.string(),
  task: z.enum(['binary', 'multiclass', 'regression']),
  inputs: columns,
  read: readOptionsSchema.loose(),
  derive: expressions,
  features: z.array(feature),
  label: z.object({
    column: z.string(),
    classes: z.array(z.string()),
    classType: z.enum(['text', 'number', 'boolean']),
    threshold: z.number().optional(),
  }),
  labelSource: z.object({ inputs: columns, derive: expressions }),
  learner: z.string(),
  params: z.object({}),
  fitted: fittedSchema,
  metric: z.enum(METRIC_NAMES),
  metrics: z.object({ validation: z.object({}), test: z.object({}) }),
  distributions: z.array(z.array(z.number().min(0))),
  lineage: z.object({
    runId: z.string(),
    recipe: z.object({ driftThreshold: z.number() }),
    files: z.array(z.object({ location: z.string() })),
    rows: z.object({ train: z.number(), test: z.number() }),
  }),
});

/**
 * Reads a model file and checks that its parts fit together, so that a damaged one is refused rather than scored.
 *
 * @param source Names the file in errors.
 */
export function parseModelFile(bytes: Uint8Array, source: string): ModelFile {
  const model = parseDocument<ModelFile>(bytes, source);
  if (!('fitted' in model) && !('features' in model)) {
    throw new UserError('bad-model-file', `${source} is not a model file. Give the path of a model.json.`);
  }
  const issue = modelFileSchema.safeParse(model).error?.issues[0];
  const fault = issue ? `${issue.path.join('.')}: ${issue.message}` : mismatchIn(model);
  if (fault === null) return model;
  throw new UserError(
    'bad-model-file',
    `${source} is damaged (${fault}). Restore it from a copy, or train again.`,
  );
}

function mismatchIn(model: ModelFile): string | null {
  const classes = model.label.classes.length;
  if (!{ regression: classes === 0, binary: classes === 2, multiclass: classes >= 2 }[model.task]) {
    return `a ${model.task} model cannot have ${classes} classes`;
  }
  const known = [...model.inputs, ...model.derive];
  for (const [index, feature] of model.features.entries()) {
    const unknown = columnsOf(feature).find((column) => !findColumn(known, column));
    if (unknown !== undefined) return `the column ${JSON.stringify(unknown)} is neither an input nor derived`;
    const asNumbers =
      feature.kind === 'numeric' ? feature.factors.filter(({ level }) => level === undefined) : [];
    if (
      asNumbers.some(
        ({ column }) =>
          !findColumn(model.derive, column) && findColumn(model.inputs, column)?.type === 'text',
      )
    ) {
      return `${JSON.stringify(feature.name)} is a number, but its input is text`;
    }
    const bins = feature.kind === 'numeric' ? feature.edges.length + 1 : feature.levels.length;
    if (model.distributions[index]?.length !== bins + 1) {
      return `the bins of ${JSON.stringify(feature.name)} do not match its distribution`;
    }
  }
  return fittedFault(model.fitted, problemOf(model));
}
