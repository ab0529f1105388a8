import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { ApiClient } from '../../local/api/client.js';
import { tempFolder } from '../support/temp-folder.js';
import { hasKey, hasStorageAccess, isOnThisMachine, type App } from './app.js';
import { QUICK_RECIPE, trips } from './tables.js';

/** A table that the app could train on, if it were allowed to read it. */
function privateFile() {
  const file = path.join(tempFolder(), 'private.csv');
  writeFileSync(file, trips(100));
  return file;
}

export function describeSecurity(app: App) {
  /** As training data and as test data, in a run and in a stored recipe. */
  async function expectRefused(location: string) {
    const name = app.newName('refused');
    const own = await app.upload(name, { 'a.csv': trips(20) });
    for (const source of [{ data: location }, { data: own, split: { testData: location } }]) {
      const json = { ...QUICK_RECIPE, ...source, name };
      expect((await app.api.fetch('POST', 'runs', { json })).status).toBe(400);
      expect((await app.api.fetch('PUT', `recipes/${name}`, { json })).status).toBe(400);
    }
    expect(await app.runsOf(name)).toEqual([]);
  }

  describe('security', () => {
    it.skipIf(!hasKey)('every route needs the function key', async () => {
      const { paths } = await app.api.call<{ paths: Record<string, object> }>('GET', 'openapi.json');
      for (const [template, operations] of Object.entries(paths)) {
        for (const method of Object.keys(operations)) {
          const route = template.slice('/api/'.length).replace(/\{\w+\}/g, 'e2e-keyless');
          const reply = await new ApiClient(app.api.url).fetch(method.toUpperCase() as 'GET', route);
          expect(reply.status, `${method} ${template}`).toBe(401);
        }
      }
    });

    it('a recipe cannot read a local file', async () => {
      const file = privateFile();
      await expectRefused(file);
      await expectRefused(pathToFileURL(file).href);
      await expectRefused(`uploads/../../${path.basename(file)}`);
    });

    it.skipIf(!isOnThisMachine)('a recipe cannot make the app call another address', async () => {
      let calls = 0;
      const decoy = createServer((_, reply) => reply.end(trips(100 + calls++))).listen(0, '127.0.0.1');
      await once(decoy, 'listening');
      try {
        await expectRefused(`http://127.0.0.1:${(decoy.address() as AddressInfo).port}/account/data/a.csv`);
        expect(calls).toBe(0);
      } finally {
        decoy.close();
      }
    });

    it.each(['recipes/', 'runs/*/secrets.json', 'azure-webjobs-secrets/'])(
      'a recipe cannot read the secrets in %s as data',
      expectRefused,
    );

    it('SQL cannot read a file', async () => {
      const name = app.newName('sql');
      const data = await app.upload(name, { 'a.csv': trips(100) });
      const where = `(SELECT count(*) FROM read_csv('${privateFile()}')) > 0`;
      const { runId } = await app.runs.start({ ...QUICK_RECIPE, name, data, where });
      expect(await app.runs.waitFor(runId)).toMatchObject({ status: 'failed', error: { userError: true } });
    });

    it.each([
      ['PUT', 'uploads/e2e-climb/..%2F..%2Frecipes%2Fe2e-climbed.yaml'],
      ['PUT', 'uploads/e2e-climb/..%5C..%5Crecipes%5Ce2e-climbed.yaml'],
      ['PUT', 'uploads/..%2Frecipes/e2e-climbed.yaml'],
      ['PUT', 'recipes/e2e-climb%2F..%2Fe2e-climbed'],
      ['GET', 'runs/..%2Frecipes'],
    ] as const)('a name cannot climb out of its folder: %s %s', async (method, route) => {
      const reply = await app.api.fetch(method, route, method === 'PUT' ? { body: 'target: tip' } : {});
      // ASP.NET leaves %2F encoded, which makes it an ordinary part of a file's name.
      if (reply.ok) expect((await reply.json()).path).toMatch(/^uploads\/e2e-climb\/[^/\\]+$/);
      else expect([400, 404]).toContain(reply.status);
      expect((await app.api.fetch('GET', 'recipes/e2e-climbed')).status).toBe(404);
    });

    it.skipIf(!hasStorageAccess)(
      'a SAS token is in no reply, and in nothing that a run leaves behind',
      async () => {
        const name = app.newName('sas');
        const folder = await app.upload(app.newName('sas-data'), { 'a.csv': trips(200, 31) });
        const signature = `s3cret${name.slice(-8)}`;
        // The app reads its own account as itself, so the token need not be a valid one.
        const data = `${app.store!.locate(`${folder}a.csv`)}?sv=2024-11-04&sp=r&sig=${signature}`;
        const stored = await app.storeRecipe(name, { ...QUICK_RECIPE, data });
        const started = await app.runs.start({ recipe: name });
        const { runId } = await app.resultOf(name);

        const texts = [JSON.stringify([stored, started])];
        const routes = ['recipes', `recipes/${name}`, 'runs', `runs/${runId}`, `runs/${runId}/report`];
        for (const route of [...routes, `models/${name}`, `models/${name}/file`]) {
          const reply = await app.api.fetch('GET', route);
          expect(reply.status).toBe(200);
          texts.push(JSON.stringify([...reply.headers]), await reply.text());
        }
        for (const prefix of [`runs/${runId}/`, `models/${name}/`, `cache/runs/${runId}/`, 'state/']) {
          for (const { path } of await app.store!.list(prefix)) {
            texts.push(Buffer.from((await app.store!.read(path))?.bytes ?? []).toString());
          }
        }
        expect(texts.join()).toContain(`${folder}a.csv`);
        expect(texts.join()).not.toContain(signature);
        // The Durable extension's own links carry its system key.
        expect(texts.join()).not.toMatch(/webhooks\/durabletask|[?&]code=|AccountKey=/i);
      },
    );
  });
}
