import * as z from 'zod';
import { parseReference } from '../../shared/registry/reference.js';
import { MEBIBYTE } from '../../shared/units.js';
import { metric, metrics, warnings } from './common-schemas.js';
import { byName, cellCountsShape, MODEL_ERRORS } from './model-schemas.js';
import { MAX_ROWS, row, versionQuery } from './models.js';
import { route } from './route.js';

const DEFAULT_DAYS = 30;
const MAX_DAYS = 366;

const period = {
  version: z.int(),
  requests: z.int(),
  batches: z.int(),
  rows: z.int(),
  ...cellCountsShape,
  drift: byName.describe('The population stability index against the training rows, by feature.'),
  prediction: z.object({ mean: z.number().nullable(), psi: z.number().nullable() }),
  findings: z.array(z.object({ feature: z.string().nullable(), psi: z.number(), message: z.string() })),
  live: z
    .object({ rows: z.int(), metrics, coverage: z.number().nullable() })
    .nullable()
    .describe('Of the rows whose outcomes are known.'),
};

route({
  name: 'getMonitor',
  method: 'GET',
  path: 'api/models/{name}/monitor',
  summary: 'What a model has scored, by day: volume, empty and unseen values, drift, and live metrics.',
  params: z.object({
    name: z.string().describe('A model: name (all of its versions), name@3 or name@alias.'),
  }),
  query: versionQuery.extend({ days: z.coerce.number().int().min(1).max(MAX_DAYS).default(DEFAULT_DAYS) }),
  reply: {
    schema: z.object({
      name: z.string(),
      champion: z.int(),
      from: z.string(),
      to: z.string(),
      log: z.boolean(),
      key: z.string().nullable(),
      outcomes: z.int(),
      days: z.array(z.object({ day: z.string(), ...period })),
      versions: z.array(
        z.object({
          ...period,
          metric,
          test: z.object({ metrics, meanPrediction: z.number().nullable() }),
          driftThreshold: z.number(),
        }),
      ),
      warnings,
    }),
  },
  errors: MODEL_ERRORS,
  async handle({ params, query: { version, days }, services: { store, settings } }) {
    const { recorderOf } = await import('../../shared/monitor/recorder.js');
    const { readMonitor } = await import('../../shared/monitor/report.js');
    // Whoever has just asked for a prediction expects to see it.
    await recorderOf(store, settings).flush();
    const { name, selector } = parseReference(params.name, version);
    const isNarrowed = name !== params.name || version !== undefined;
    return { body: await readMonitor(store, { name, days, ...(isNarrowed && { selector }) }) };
  },
});

route({
  name: 'addOutcomes',
  method: 'POST',
  path: 'api/models/{name}/outcomes',
  summary:
    "Say what came true for rows that were scored. Each row has the recipe's monitor.key, and the target.",
  params: z.object({ name: z.string() }),
  body: z.strictObject({
    rows: z
      .array(row, 'send { "rows": [{ "key column": value, "target column": value }] }, even for one row')
      .max(MAX_ROWS, `send at most ${MAX_ROWS} rows at a time`),
  }),
  maxBodyBytes: 8 * MEBIBYTE,
  reply: { schema: z.object({ name: z.string(), accepted: z.int(), warnings }) },
  errors: { ...MODEL_ERRORS, 'no-monitor-key': 409 },
  async handle({ params, body, services }) {
    const { recordOutcomes } = await import('../../shared/monitor/outcomes.js');
    return { body: await recordOutcomes(services.store, parseReference(params.name).name, body.rows) };
  },
});
