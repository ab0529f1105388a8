import type { InvocationContext } from '@azure/functions';
import * as z from 'zod';
import { UserError } from '../../shared/errors.js';
import { moveAlias, rollBackAlias, type AliasChange } from '../../shared/registry/aliases.js';
import { parseReference, parseSelector } from '../../shared/registry/reference.js';
import { serializeDocument } from '../../shared/storage/documents.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { MEBIBYTE } from '../../shared/units.js';
import { announceMove } from '../notify.js';
import { warnings } from './common-schemas.js';
import * as schemas from './model-schemas.js';
import { route } from './route.js';

/** Requests are scored on the main thread, so one must not hold up the others for long. */
export const MAX_ROWS = 10_000;
const MAX_EXPLAINED_ROWS = 100;

export const versionQuery = z.object({
  version: z.string().optional().describe('A version number or an alias.'),
});
const aliasParams = z.object({ name: z.string(), alias: z.string() });
const mover = {
  by: z.string().min(1).max(200).default('http').describe('Who asks, for the history.'),
  reason: z.string().max(1000).optional(),
};

route({
  name: 'listModels',
  method: 'GET',
  path: 'api/models',
  summary: 'List the models, each with the metrics of its champion.',
  reply: { schema: z.object({ models: z.array(schemas.modelSummarySchema) }) },
  async handle({ services }) {
    const { listModels } = await import('../../shared/registry/inspect.js');
    return { body: { models: await listModels(services.store) } };
  },
});

route({
  name: 'getModel',
  method: 'GET',
  path: 'api/models/{name}',
  summary:
    "A version's signature and lineage, with all versions of the model and the history of its aliases.",
  params: schemas.modelParams,
  query: versionQuery,
  reply: { schema: schemas.modelDetailsSchema },
  errors: schemas.MODEL_ERRORS,
  async handle({ params, query, services }) {
    const { inspectModel } = await import('../../shared/registry/inspect.js');
    return { body: await inspectModel(services.store, parseReference(params.name, query.version)) };
  },
});

route({
  name: 'getModelFile',
  method: 'GET',
  path: 'api/models/{name}/file',
  summary: 'Download a self-contained model file.',
  params: schemas.modelParams,
  query: versionQuery,
  reply: { schema: z.custom<string>(), contentType: 'application/json' },
  errors: schemas.MODEL_ERRORS,
  async handle({ params, query, services }) {
    const { modelCacheOf } = await import('../../shared/scoring/model-cache.js');
    const model = await modelCacheOf(services.store).get(parseReference(params.name, query.version));
    const { withFormat } = await import('../../shared/model/format.js');
    return { body: serializeDocument(withFormat(model)) };
  },
});

route({
  name: 'setAlias',
  method: 'PUT',
  path: 'api/models/{name}/aliases/{alias}',
  summary: 'Point an alias, such as champion, at a version.',
  params: aliasParams,
  body: z.strictObject({ version: schemas.versionSelector, ...mover }),
  reply: { schema: schemas.aliasChangeSchema },
  errors: schemas.MODEL_ERRORS,
  durable: true,
  async handle({ params, body: { version, ...asker }, services: { store }, context }) {
    const selector = parseSelector(String(version));
    return afterMove(store, context, await moveAlias(store, { ...params, ...asker }, selector));
  },
});

route({
  name: 'rollBackAlias',
  method: 'POST',
  path: 'api/models/{name}/aliases/{alias}/rollback',
  summary: 'Undo the last move of an alias.',
  params: aliasParams,
  query: z.object({
    from: z
      .string()
      .regex(/^v?[1-9]\d{0,8}$/, 'give the number of the version to undo')
      .optional()
      .describe(
        'The version to undo. With it, a repeated request changes nothing, and a stale one is refused.',
      ),
    ...mover,
  }),
  reply: { schema: schemas.aliasChangeSchema },
  errors: { ...schemas.MODEL_ERRORS, 'nothing-to-roll-back': 409, 'stale-rollback': 409 },
  durable: true,
  async handle({ params, query, services: { store }, context }) {
    const from = query.from === undefined ? undefined : Number(parseSelector(query.from));
    return afterMove(store, context, await rollBackAlias(store, { ...params, ...query, from }));
  },
});

/** Other instances of the app notice the move when their cached aliases expire. */
async function afterMove(
  store: BlobStore,
  context: InvocationContext,
  change: AliasChange,
): Promise<{ body: AliasChange }> {
  const { modelCacheOf } = await import('../../shared/scoring/model-cache.js');
  modelCacheOf(store).forget(change.name);
  await announceMove(context, change);
  return { body: change };
}

/** Not `z.record`, which would copy every row and drop a column named `__proto__`. */
export const row = z
  .custom<Record<string, unknown>>(
    (value) => typeof value === 'object' && value !== null && !Array.isArray(value),
    'expected an object whose keys are column names',
  )
  .meta({ type: 'object', description: 'Raw values by column name. null is an empty cell.' });

route({
  name: 'predict',
  method: 'POST',
  path: 'api/models/{name}/predict',
  summary: 'Score rows of raw values.',
  params: schemas.modelParams,
  query: versionQuery.extend({ explain: z.enum(['true', 'false']).optional() }),
  body: z.strictObject({
    rows: z
      .array(row, 'send { "rows": [{ "column": value, ... }] }, even for one row')
      .max(MAX_ROWS, `send at most ${MAX_ROWS} rows, or start a batch for more`),
    tables: z
      .record(z.string(), z.array(row))
      .optional()
      .describe('Fresher rows for the tables that the model joins.'),
    version: schemas.versionSelector.optional(),
    explain: z.boolean().optional().describe("Add each feature's contribution to every prediction."),
  }),
  maxBodyBytes: 8 * MEBIBYTE,
  reply: {
    schema: z.object({
      name: z.string(),
      version: z.int(),
      predictions: z.array(schemas.predictionSchema),
      ...schemas.cellCountsShape,
      warnings: warnings.optional().describe('Such as a number far outside the training range.'),
    }),
  },
  errors: schemas.MODEL_ERRORS,
  async handle({ params, query, body, services }) {
    const explain = body.explain ?? query.explain === 'true';
    if (explain && body.rows.length > MAX_EXPLAINED_ROWS) {
      throw new UserError(
        'too-many-rows',
        `One request can explain ${MAX_EXPLAINED_ROWS} rows. Send fewer at a time.`,
      );
    }
    const { serveRows } = await import('../../shared/monitor/serve-rows.js');
    const reference = parseReference(params.name, body.version ?? query.version);
    return { body: await serveRows(services, reference, body.rows, { explain, tables: body.tables }) };
  },
});
