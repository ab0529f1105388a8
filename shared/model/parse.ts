import * as z from 'zod';
import { UserError } from '../errors.js';
import { columnsOf } from '../features/encode.js';
import { binCount } from '../features/shapes.js';
import { groupsOf, transformerName, TRANSFORMERS } from '../features/transformers/index.js';
import { COLUMN_TYPES, findColumn } from '../table/frame.js';
import { readOptionsSchema } from '../ingest/read-options.js';
import { inputsAndJoined, joinsFault } from '../joins/carried.js';
import { fittedKind } from '../learners/fitted.js';
import { METRIC_NAMES } from '../metrics/types.js';
import { outputsFault } from '../outputs/index.js';
import { parseDocument } from '../storage/documents.js';
import { problemOf, type ModelFile } from './model-file.js';

const columns = z.array(z.object({ name: z.string(), type: z.enum(COLUMN_TYPES) }));
const expressions = z.array(z.object({ name: z.string(), sql: z.string() }));

/** A feature is checked by the schema of the transformer that it names. */
const feature = z.looseObject({}).superRefine((stored, context) => {
  const name = transformerName(stored);
  const [, transformer] = Object.entries(TRANSFORMERS).find(([known]) => known === name) ?? [];
  if (!transformer) return context.addIssue(`there is no transformer ${JSON.stringify(name)}`);
  for (const { path, message } of transformer.schema.safeParse(stored).error?.issues ?? [])
    context.addIssue({ code: 'custom', path, message });
});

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
  fitted: fittedKind.schema,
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
  const joinFault = joinsFault(model);
  if (joinFault !== null) return joinFault;
  const classes = model.label.classes.length;
  if (!{ regression: classes === 0, binary: classes === 2, multiclass: classes >= 2 }[model.task]) {
    return `a ${model.task} model cannot have ${classes} classes`;
  }
  const known = [...inputsAndJoined(model), ...model.derive];
  for (const [index, feature] of model.features.entries()) {
    const unknown = columnsOf(feature).find((column) => !findColumn(known, column));
    if (unknown !== undefined) return `the column ${JSON.stringify(unknown)} is neither an input nor derived`;
    if (model.distributions[index]?.length !== binCount(feature) + 1) {
      return `the bins of ${JSON.stringify(feature.name)} do not match its distribution`;
    }
  }
  // A derived column may replace an input of another type.
  const inputs = inputsAndJoined(model).filter(({ name }) => !findColumn(model.derive, name));
  for (const { transformer, features } of groupsOf(model.features)) {
    const fault = transformer.fault(features, inputs);
    if (fault !== null) return fault;
  }
  const problem = problemOf(model);
  return fittedKind.faultIn(model.fitted, problem) ?? outputsFault(model.outputs, problem);
}
