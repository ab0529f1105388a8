import type { HttpRequest, InvocationContext } from '@azure/functions';
import * as z from 'zod';
import { UserError } from '../../shared/errors.js';
import { nameSchema, recipeSchema, type Recipe } from '../../shared/recipe/schema.js';
import { decodeRecipe } from '../../shared/recipe/text.js';
import type { RunStanding } from '../../shared/runs/lifecycle.js';
import { runPaths } from '../../shared/runs/paths.js';
import type { RunState } from '../../shared/runs/types.js';
import { dispatcherFor } from '../dispatcher.js';
import { pageQuery } from './paging.js';
import { baseUrl, route, type RouteCall } from './route.js';
import { RUN_STATUSES, runPageSchema, runStateSchema } from './run-schemas.js';

const params = z.object({ id: z.string().describe("The run's id.") });
type RunCall = RouteCall<z.infer<typeof params>, unknown, unknown>;

const MAX_KEY_LENGTH = 255;

/** A report is made from users' data, so it may style and draw itself but not run, load or send anything. */
const REPORT_POLICY = [
  "default-src 'none'",
  "style-src 'unsafe-inline'",
  'img-src data:',
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'self'",
].join('; ');

const runUrl = (request: HttpRequest, runId: string): string => `${baseUrl(request)}/api/runs/${runId}`;

async function requireRun(context: InvocationContext, runId: string): Promise<RunStanding> {
  const { settleRun } = await import('../../shared/runs/settle.js');
  const run = await settleRun(await dispatcherFor(context), runId);
  if (run) return run;
  throw new UserError(
    'unknown-run',
    `There is no run "${runId}". It was pruned, or the id is wrong: check the list of runs.`,
  );
}

/** A stored result says where its files are in the store. A caller is told the routes that serve them. */
async function present(
  run: RunStanding,
  { request, services }: Pick<RunCall, 'request' | 'services'>,
): Promise<RunState> {
  const { withProgress } = await import('../../shared/runs/lifecycle.js');
  if (run.status !== 'succeeded') return withProgress(services.store, run);
  const url = runUrl(request, run.runId);
  return { ...run, report: `${url}/report`, rejectedRows: run.rejectedRows && `${url}/rejected` };
}

async function readRunFile(call: RunCall, file: 'report' | 'rejected'): Promise<Uint8Array> {
  const run = await requireRun(call.context, call.params.id);
  const blob = await call.services.store.read(runPaths(run.runId)[file]);
  if (blob) return blob.bytes;
  const what = file === 'report' ? 'report' : 'rejected rows';
  const why = run.status === 'running' ? ' yet. Wait for it to end.' : `. Its status is ${run.status}.`;
  throw new UserError('no-such-file', `Run ${run.runId} has no ${what}${why}`);
}

function idempotencyKeyOf(request: HttpRequest): string | undefined {
  const key = request.headers.get('idempotency-key') ?? undefined;
  if (key === undefined || (key.length > 0 && key.length <= MAX_KEY_LENGTH)) return key;
  throw new UserError(
    'bad-request',
    `Give an Idempotency-Key of 1 to ${MAX_KEY_LENGTH} characters, or none.`,
  );
}

const runBody = z.lazy(() =>
  z.union([z.strictObject({ recipe: nameSchema.describe('The name of a stored recipe.') }), recipeSchema]),
);

route({
  name: 'startRun',
  method: 'POST',
  path: 'api/runs',
  summary: 'Start a run, from a stored recipe or from the recipe in the body.',
  headers: { 'Idempotency-Key': 'Requests with the same key and body start one run between them.' },
  rawBody: { 'application/json': runBody, 'application/yaml': runBody },
  reply: { status: 202, schema: runStateSchema },
  errors: { 'unknown-recipe': 404, 'idempotency-conflict': 409, 'too-many-runs': 429 },
  durable: true,
  async handle(call) {
    const { bytes, request, context } = call;
    const { startRequestedRun } = await import('../../shared/runs/start-requested.js');
    const key = idempotencyKeyOf(request);
    const runId = await startRequestedRun(await dispatcherFor(context), decodeRecipe(bytes), key);
    const body = await present(await requireRun(context, runId), call);
    return { body, headers: { Location: runUrl(request, runId) } };
  },
});

route({
  name: 'listRuns',
  method: 'GET',
  path: 'api/runs',
  summary: 'Runs, newest first.',
  query: z.object({ ...pageQuery, recipe: nameSchema.optional(), status: z.enum(RUN_STATUSES).optional() }),
  reply: { schema: runPageSchema },
  durable: true,
  async handle({ query, context }) {
    const { listRuns } = await import('../../shared/runs/listing.js');
    const { settleRun } = await import('../../shared/runs/settle.js');
    const dispatcher = await dispatcherFor(context);
    return { body: await listRuns(dispatcher.store, query, (runId) => settleRun(dispatcher, runId)) };
  },
});

route({
  name: 'getRun',
  method: 'GET',
  path: 'api/runs/{id}',
  summary: 'The progress or the result of a run.',
  params,
  reply: { schema: runStateSchema },
  errors: { 'unknown-run': 404 },
  durable: true,
  handle: async (call) => ({ body: await present(await requireRun(call.context, call.params.id), call) }),
});

route({
  name: 'cancelRun',
  method: 'POST',
  path: 'api/runs/{id}/cancel',
  summary: 'Ask a run to stop. One that has already ended is left as it is, and answers 200.',
  params,
  reply: { status: 202, schema: runStateSchema },
  errors: { 'unknown-run': 404 },
  durable: true,
  async handle(call) {
    const { requestCancel } = await import('../../shared/runs/lifecycle.js');
    const run = await requireRun(call.context, call.params.id);
    if (run.status === 'running') await requestCancel(call.services.store, run.runId);
    return { status: run.status === 'running' ? 202 : 200, body: await present(run, call) };
  },
});

route({
  name: 'getRunRecipe',
  method: 'GET',
  path: 'api/runs/{id}/recipe',
  summary: 'The recipe that a run started from, without SAS tokens. Post it to api/runs to run it again.',
  params,
  reply: { schema: z.custom<Recipe>().describe('A recipe, with its names and targets filled in.') },
  errors: { 'unknown-run': 404, 'no-such-file': 404 },
  durable: true,
  async handle({ params, context, services }) {
    const { readRunRecord } = await import('../../shared/runs/lifecycle.js');
    const { runId } = await requireRun(context, params.id);
    const record = await readRunRecord(services.store, runId);
    if (record) return { body: record.recipe };
    throw new UserError(
      'no-such-file',
      `Run ${runId} was refused before it had a recipe. Its error says why.`,
    );
  },
});

route({
  name: 'getReport',
  method: 'GET',
  path: 'api/runs/{id}/report',
  summary: 'The HTML report of a run that succeeded.',
  params,
  reply: { schema: z.string(), contentType: 'text/html; charset=utf-8' },
  errors: { 'unknown-run': 404, 'no-such-file': 404 },
  durable: true,
  async handle(call) {
    const html = new TextDecoder().decode(await readRunFile(call, 'report'));
    return {
      body: html,
      headers: { 'Content-Security-Policy': REPORT_POLICY, 'Referrer-Policy': 'no-referrer' },
    };
  },
});

route({
  name: 'getRejectedRows',
  method: 'GET',
  path: 'api/runs/{id}/rejected',
  summary: 'The rows that a run could not read, with the reasons.',
  params,
  reply: { schema: z.string(), contentType: 'text/csv; charset=utf-8' },
  errors: { 'unknown-run': 404, 'no-such-file': 404 },
  durable: true,
  handle: async (call) => ({ body: new TextDecoder().decode(await readRunFile(call, 'rejected')) }),
});
