import type { InvocationContext } from '@azure/functions';
import * as z from 'zod';
import type { BatchRecord } from '../../shared/batch/record.js';
import { UserError } from '../../shared/errors.js';
import { readOptionsSchema } from '../../shared/ingest/read-options.js';
import { parseReference } from '../../shared/registry/reference.js';
import { MEBIBYTE } from '../../shared/units.js';
import { batchStarterFor } from '../batches.js';
import { failure, metrics, warnings } from './common-schemas.js';
import * as schemas from './model-schemas.js';
import { baseUrl, route } from './route.js';

/** A reply is held in memory. */
const MAX_DOWNLOAD_BYTES = 64 * MEBIBYTE;

const params = z.object({ name: z.string(), id: z.string().describe("The batch's id.") });

const locations = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);

const summarySchema = z.object({
  model: z.string(),
  version: z.int().nullable(),
  rows: z.int(),
  unreadable: z.int().describe('Rows that could not be read, and have empty predictions.'),
  unreadableRows: z.array(
    z.object({ source: z.string(), line: z.int(), reason: z.string(), text: z.string() }),
  ),
  ...schemas.cellCountsShape,
  labelledRows: z.int(),
  metrics: metrics.nullable(),
  positiveClass: z.string().optional(),
  interval: z.object({ coverage: z.number().nullable(), meanWidth: z.number().nullable() }).optional(),
  drift: schemas.byName.describe('The population stability index, by feature.'),
  warnings,
});

const batchSchema = z.object({
  batchId: z.string(),
  status: z.enum(['running', 'succeeded', 'failed']),
  model: z.string(),
  version: z.int(),
  data: z.array(z.string()),
  output: z.string().describe('The path in the store that the predictions go to.'),
  startedAt: z.string(),
  finishedAt: z.string().optional(),
  summary: summarySchema.optional(),
  error: failure.optional(),
});

export type BatchState = z.infer<typeof batchSchema>;

/** Parsing drops what is only for the app's own use. */
const present = (batch: BatchRecord): BatchState => batchSchema.parse(batch);

async function findBatch(
  context: InvocationContext,
  { name, id }: z.infer<typeof params>,
): Promise<BatchRecord> {
  const { settleBatch } = await import('../../shared/batch/start.js');
  const batch = await settleBatch(await batchStarterFor(context), id);
  if (batch?.model === parseReference(name).name) return batch;
  throw new UserError(
    'unknown-batch',
    `The model "${name}" has no batch "${id}". Use the Location that starting it gave.`,
  );
}

route({
  name: 'startBatch',
  method: 'POST',
  path: 'api/models/{name}/batches',
  summary: 'Score files in Blob storage, in parallel, into one file in the predictions container.',
  params: schemas.modelParams,
  body: z.strictObject({
    data: locations.describe('Files, folders, globs or blob URLs.'),
    tables: z
      .record(z.string(), locations)
      .optional()
      .describe('Fresher files for the tables that the model joins.'),
    version: schemas.versionSelector.optional(),
    keep: z.array(z.string()).default([]).describe('Input columns to carry through. * is all of them.'),
    format: z.enum(['csv', 'parquet']).default('csv'),
    read: readOptionsSchema.optional().describe("Overrides for the model's read settings."),
  }),
  reply: { status: 202, schema: batchSchema },
  errors: schemas.MODEL_ERRORS,
  durable: true,
  async handle({ params: { name }, body: { data, tables, version, ...order }, request, context }) {
    const { startRequestedBatch } = await import('../../shared/batch/start.js');
    const starter = await batchStarterFor(context);
    const batch = await startRequestedBatch(starter, parseReference(name, version), {
      ...order,
      data: [data].flat(),
      tables:
        tables && Object.fromEntries(Object.entries(tables).map(([table, files]) => [table, [files].flat()])),
    });
    const location = `${baseUrl(request)}/api/models/${batch.model}/batches/${batch.batchId}`;
    return { body: present(batch), headers: { Location: location } };
  },
});

route({
  name: 'getBatch',
  method: 'GET',
  path: 'api/models/{name}/batches/{id}',
  summary: "A batch's status and, once it has ended, its counts, metrics and drift.",
  params,
  reply: { schema: batchSchema },
  errors: { 'unknown-batch': 404 },
  durable: true,
  handle: async ({ params, context }) => ({ body: present(await findBatch(context, params)) }),
});

route({
  name: 'getBatchOutput',
  method: 'GET',
  path: 'api/models/{name}/batches/{id}/output',
  summary: `Download a batch's predictions, up to ${MAX_DOWNLOAD_BYTES / MEBIBYTE} MiB.`,
  params,
  reply: { schema: z.custom<Uint8Array>(), contentType: 'application/octet-stream' },
  errors: { 'unknown-batch': 404, 'no-output': 404, 'output-too-large': 409 },
  durable: true,
  async handle({ params, context, services: { store } }) {
    const { batchId, status, output, format } = await findBatch(context, params);
    if (((await store.stat(output))?.size ?? 0) > MAX_DOWNLOAD_BYTES) {
      throw new UserError(
        'output-too-large',
        `The output is too large for a reply. Download ${output} from Blob storage.`,
      );
    }
    const blob = status === 'succeeded' ? await store.read(output) : null;
    if (!blob)
      throw new UserError('no-output', `There is nothing at ${output}. The batch's status is ${status}.`);
    return {
      body: blob.bytes,
      headers: { 'Content-Disposition': `attachment; filename="${batchId}.${format}"` },
    };
  },
});
