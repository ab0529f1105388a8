import { afterAll, beforeAll, expect, it } from 'vitest';
import { ApiClient } from '../../local/api/client.js';
import { startServer, type Server } from '../../local/serve.js';
import { takeSlot } from '../../shared/runs/admission.js';
import { newRunId } from '../../shared/runs/run-id.js';
import { readSettings } from '../../shared/settings.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { tempFolder } from '../support/temp-folder.js';

const store = new FolderStore(tempFolder());
const settings = readSettings({ FANFOLD_WORKERS: '1', FANFOLD_MAX_CONCURRENT_RUNS: '1' });
const logged: string[] = [];
let server: Server;
let api: ApiClient;

beforeAll(async () => {
  server = await startServer({ store, settings, port: 0, log: (_level, line) => void logged.push(line) });
  api = new ApiClient(server.url);
});
afterAll(() => server.stop());

it('asks for a function key on every route that is documented, and documents every one under api/', async () => {
  const { declaredRoutes } = await import('../../functions/http/route.js');
  const { functionsWithTrigger } = await import('../../local/host/app-registry.js');
  const { paths } = await api.call<{ paths: Record<string, object> }>('GET', 'openapi.json');
  const documented = Object.values(paths).flatMap((path) =>
    Object.values(path).map(({ operationId }) => operationId),
  );
  const registered = functionsWithTrigger('httpTrigger').filter(({ trigger }) =>
    trigger.route?.startsWith('api/'),
  );

  expect(documented.sort()).toEqual(registered.map(({ name }) => name).sort());
  expect(documented.length).toBeLessThanOrEqual(declaredRoutes().length);
  for (const { trigger } of registered) expect(trigger).toMatchObject({ authLevel: 'function' });
  expect(JSON.stringify(paths)).not.toContain('#/$defs');
});

it('keeps the cause of a 500 out of the reply, and secrets out of the log', async () => {
  const listFolders = store.listFolders;
  store.listFolders = () =>
    Promise.reject(new Error('Cannot list /runs?sig=TOPSECRET with AccountKey=TOPSECRET;'));
  const reply = await api.fetch('GET', 'runs').finally(() => (store.listFolders = listFolders));
  const { status, detail } = await reply.json();

  expect(status).toBe(500);
  expect(detail).not.toMatch(/Cannot list|\bat /);
  expect(logged.join()).toContain('Cannot list');
  expect(logged.join()).not.toContain('TOPSECRET');
});

it('answers 429 with Retry-After at the limit of runs', async () => {
  const slot = { runId: newRunId(Date.now()), recipe: 'other', takenAt: Date.now() };
  await takeSlot(store, slot, { maxConcurrentRuns: 1, alone: false });
  await store.write('uploads/busy/a.csv', 'x,y\n1,2\n');
  const reply = await api.fetch('POST', 'runs', { json: { name: 'busy', target: 'y' } });
  expect([reply.status, reply.headers.get('retry-after')]).toEqual([429, '10']);
});

it('stores a recipe with its comments, gives back one that can be stored again, and pages the list', async () => {
  await api.call('PUT', 'recipes/a', { body: '# Weekly.\ntarget: tip\nschedule: "0 3 * * 1"\n' });
  const text = Buffer.from((await store.read('recipes/a.yaml'))!.bytes).toString();
  expect(text).toMatch(/^# Weekly\.\n[^]*formatVersion: 1/);
  const recipe = await api.call('GET', 'recipes/a');
  expect(await api.call('PUT', 'recipes/a', { json: recipe })).toEqual(recipe);
  expect(await api.call('GET', 'recipes/a')).toEqual(recipe);

  await store.write('recipes/a-broken.yml', 'tagret: tip');
  await store.write('recipes/notes.txt', 'Not a recipe.');
  const first = await api.call<{ next: string }>('GET', 'recipes', { query: { limit: 1 } });
  expect(first).toMatchObject({ recipes: [{ name: 'a-broken', error: expect.stringContaining('tagret') }] });
  expect(await api.call('GET', 'recipes', { query: { cursor: first.next } })).toMatchObject({
    recipes: [{ name: 'a', models: ['a'], nextRunAt: expect.stringMatching(/T03:00:00/) }],
    next: null,
  });

  await api.call('DELETE', 'recipes/a');
  await expect(api.call('GET', 'recipes/a')).rejects.toMatchObject({ code: 'unknown-recipe' });
});

it('stores an upload byte for byte, and lists files that cannot be read so that they can be deleted', async () => {
  const body = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  await api.call('PUT', 'uploads/broken/a.parquet', { body });
  expect((await store.read('uploads/broken/a.parquet'))!.bytes).toEqual(body);
  expect(await api.call('GET', 'uploads/broken')).toMatchObject({
    files: [{ name: 'a.parquet', size: 256 }],
    profile: null,
    error: { message: expect.stringContaining('a.parquet') },
  });
  await api.call('DELETE', 'uploads/broken/a.parquet');
  expect(await api.call('GET', 'uploads/broken')).toEqual({ files: [], profile: null });
});

it.each([
  ['POST', 'prune?dryRun=true', '{}', 'takes no "dryRun" in the query. Put it in the JSON body.'],
  ['GET', 'models/m?verison=2', undefined, 'takes no "verison" in the query. Did you mean "version"?'],
  ['GET', 'runs?limit=0', undefined, '"limit" in the query is not valid: it must be at least 1.'],
  ['GET', 'runs?status=done', undefined, 'choose from running, succeeded, failed, cancelled.'],
  ['GET', 'runs?cursor=2', undefined, 'The cursor "2" is not the id of a run.'],
  ['POST', 'models/m/aliases/a/rollback', '{"by":"ci"}', 'no "by" in the body. Put it in the query.'],
  ['POST', 'models/m/aliases/a/rollback', '{"version":1}', 'no "version" in the body. Leave it out.'],
  ['DELETE', 'recipes/a', 'dryRun=true', 'This route takes no body. Send none.'],
  ['POST', 'prune', '', 'The body is empty. Send a JSON object.'],
  ['POST', 'prune', '{"dryrun":true}', '"dryrun" is an unknown key. Did you mean "dryRun"?'],
  ['POST', 'prune', '{"dryRun":"yes"}', '"dryRun" in the body is not valid: give true or false.'],
  ['POST', 'models/m/predict', '{"size":1}', 'send { "rows": [{ "column": value, ... }] }'],
  [
    'POST',
    'models/m/predict',
    '[{"size":1}]',
    'give an object with keys among: rows, tables, version, explain.',
  ],
  ['PUT', 'models/m/aliases/a', '{}', 'give a version number, an alias or "latest".'],
] as const)('refuses %s %s with %s, and names the remedy', async (method, path, body, words) => {
  const reply = await api.fetch(method, path, { body });
  expect(await reply.json()).toMatchObject({ status: 400, detail: expect.stringContaining(words) });
});

it.each(['', '{}', ' { }\n', 'null'])('takes %j as no body', async (body) => {
  const reply = await api.fetch('POST', 'runs/nothing/cancel', { body });
  expect(await reply.json()).toMatchObject({ code: 'unknown-run' });
});

it('lets a function key through in the query, and any parameter through to the dashboard', async () => {
  const replies = await Promise.all([
    api.fetch('GET', 'models?code=k&clientId=a'),
    fetch(`${server.url}/?from=mail`),
  ]);
  expect(replies.map(({ status }) => status)).toEqual([200, 200]);
});
