import type { BatchState } from '../functions/http/batches.js';
import type { Problem } from '../functions/http/problem.js';
import type { UploadFolder } from '../functions/http/uploads.js';
import type { ReadOptions } from '../shared/ingest/read-options.js';
import type { MonitorReport } from '../shared/monitor/report.js';
import type { Recipe, RecipeInput } from '../shared/recipe/schema.js';
import type { AliasChange } from '../shared/registry/aliases.js';
import type { ModelDetails, ModelSummary } from '../shared/registry/inspect.js';
import type { RunPage } from '../shared/runs/listing.js';
import type { RunState } from '../shared/runs/types.js';
import type { ScoredRecords } from '../shared/scoring/score-records.js';
import { functionKey, replaceKey } from './function-key.js';

export class ApiError extends Error {
  /** @param status 0 when there was no reply. */
  constructor(
    readonly status: number,
    message: string,
    readonly code?: string,
  ) {
    super(message);
  }
}

export interface StoredRecipe {
  name: string;
  models?: string[];
  nextRunAt?: string;
  error?: string;
}

async function failureOf(response: Response): Promise<ApiError> {
  const problem = (await response.json().catch(() => null)) as Partial<Problem> | null;
  const fallback = `The server answered with status ${response.status}. Try again in a moment.`;
  return new ApiError(response.status, problem?.detail ?? fallback, problem?.code);
}

/** In another app the dashboard is at a path, which may be typed with or without its closing slash. */
const apiUrl = (path: string): string =>
  `${location.origin}${location.pathname.replace(/\/+$/, '')}/api/${path}`;

/** A file goes as it is, and so does text, which is YAML. Anything else goes as JSON. */
function encode(content: object | string): [body: BodyInit, type: string] {
  if (content instanceof Blob) return [content, 'application/octet-stream'];
  return typeof content === 'string'
    ? [content, 'application/yaml']
    : [JSON.stringify(content), 'application/json'];
}

/** A request that needs a key waits until the person has given one, and is then sent again. */
async function send(
  method: string,
  path: string,
  content?: object | string,
  idempotencyKey?: string,
): Promise<Response> {
  const [body, type] = content === undefined ? [] : encode(content);
  for (;;) {
    const key = functionKey();
    const headers = {
      ...(key !== null && { 'x-functions-key': key }),
      ...(type && { 'Content-Type': type }),
      ...(idempotencyKey && { 'Idempotency-Key': idempotencyKey }),
    };
    const response = await fetch(apiUrl(path), { method, headers, body }).catch(() => {
      throw new ApiError(
        0,
        'The server cannot be reached. Check your connection, and that Fanfold is running.',
      );
    });
    if (response.ok) return response;
    if (response.status !== 401) throw await failureOf(response);
    await replaceKey(key);
  }
}

async function call<Reply>(...request: Parameters<typeof send>): Promise<Reply> {
  return (await (await send(...request)).json()) as Reply;
}

/** A path in which every value stays one segment. */
export function segments(literals: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw(literals, ...values.map(encodeURIComponent));
}

const ASKER = 'dashboard';

export const api = {
  upload: (folder: string, name: string, file: Blob) =>
    send('PUT', segments`uploads/${folder}/${name}`, file),
  uploads: (folder: string) => call<UploadFolder>('GET', segments`uploads/${folder}?profile=false`),
  profile: (folder: string, read: ReadOptions) =>
    call<UploadFolder>('GET', segments`uploads/${folder}?read=${JSON.stringify(read)}`),
  deleteUpload: (folder: string, name: string) => send('DELETE', segments`uploads/${folder}/${name}`),
  recipes: () => call<{ recipes: StoredRecipe[] }>('GET', 'recipes?limit=200'),

  startRun: (recipe: RecipeInput | { recipe: string } | string, key: string) =>
    call<RunState>('POST', 'runs', recipe, key),
  runs: (cursor?: string) =>
    call<RunPage>('GET', `runs?limit=25${cursor ? segments`&cursor=${cursor}` : ''}`),
  succeededRuns: () => call<RunPage>('GET', 'runs?limit=100&status=succeeded'),
  run: (id: string) => call<RunState>('GET', segments`runs/${id}`),
  recipeOf: (id: string) => call<Recipe>('GET', segments`runs/${id}/recipe`),
  cancel: (id: string) => call<RunState>('POST', segments`runs/${id}/cancel`),
  runFile: async (id: string, file: 'report' | 'rejected') =>
    (await send('GET', segments`runs/${id}/${file}`)).blob(),

  models: () => call<{ models: ModelSummary[] }>('GET', 'models'),
  model: (name: string, version?: number) =>
    call<ModelDetails>('GET', segments`models/${name}` + (version ? `?version=${version}` : '')),
  promote: (name: string, version: number) =>
    call<AliasChange>('PUT', segments`models/${name}/aliases/champion`, { version, by: ASKER }),
  rollBack: (name: string, from: number) =>
    call<AliasChange>('POST', segments`models/${name}/aliases/champion/rollback?by=${ASKER}&from=${from}`),
  monitor: (name: string, days: number) =>
    call<MonitorReport>('GET', segments`models/${name}/monitor?days=${days}`),
  predict: (name: string, version: number | null, row: Record<string, unknown>) =>
    call<ScoredRecords>('POST', segments`models/${name}/predict`, {
      rows: [row],
      version: version ?? undefined,
      explain: true,
    }),

  startBatch: (name: string, version: number | null, data: string, read: ReadOptions) =>
    call<BatchState>('POST', segments`models/${name}/batches`, {
      data,
      read,
      version: version ?? undefined,
      keep: ['*'],
    }),
  batch: (name: string, id: string) => call<BatchState>('GET', segments`models/${name}/batches/${id}`),
  batchOutput: async (name: string, id: string) =>
    (await send('GET', segments`models/${name}/batches/${id}/output`)).blob(),
};
