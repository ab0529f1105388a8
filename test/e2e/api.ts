import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import type { UploadFolder } from '../../functions/http/uploads.js';
import { PATIENCE_MS, type App } from './app.js';
import { ENDLESS_RECIPE, QUICK_RECIPE, trips } from './tables.js';

/** Fetches a reply and holds it to the schema that the app publishes for it. */
async function getAsDocumented(app: App, template: string, path: string) {
  const { paths } = await (await app.api.fetch('GET', 'openapi.json')).json();
  const { schema } = paths[`/api/${template}`].get.responses[200].content['application/json'];
  z.fromJSONSchema(schema).parse(await app.api.call('GET', path));
}

export function describeApi(app: App) {
  describe('the API', () => {
    it('leads from a dropped file to a report, in one run', async () => {
      const name = app.newName('dropped');
      await app.api.call('PUT', `uploads/${name}/my%20trips.csv`, { body: trips(300, 21) });
      const { files, profile } = await app.api.call<UploadFolder>('GET', `uploads/${name}`);
      expect(files).toMatchObject([{ name: 'my trips.csv' }]);
      expect(profile?.rows).toBe(300);
      expect(profile?.columns).toContainEqual(
        expect.objectContaining({ name: 'tip_amount', type: 'number' }),
      );

      await app.storeRecipe(name, QUICK_RECIPE);
      const reply = await app.api.fetch('POST', 'runs', { json: { recipe: name } });
      const { runId } = await reply.json();
      expect(reply.status).toBe(202);
      expect(reply.headers.get('location')).toBe(`${app.api.url}/api/runs/${runId}`);

      const run = await app.resultOf(name);
      expect(run).toMatchObject({
        runId,
        trigger: 'http',
        report: `${app.api.url}/api/runs/${runId}/report`,
      });
      const report = await app.api.fetch('GET', `runs/${runId}/report`);
      expect(report.headers.get('content-security-policy')).toContain("default-src 'none'");
      expect(await report.text()).toContain('<svg');
      expect(await app.runsOf(name)).toHaveLength(1);

      await getAsDocumented(app, 'runs/{id}', `runs/${runId}`);
      await getAsDocumented(app, 'runs', 'runs');
      await getAsDocumented(app, 'recipes', 'recipes');
      await getAsDocumented(app, 'recipes/{name}', `recipes/${name}`);
      await getAsDocumented(app, 'uploads/{recipe}', `uploads/${name}`);
    });

    it('starts one run for simultaneous requests with one key, and cancels it in the middle of its trials', async () => {
      const name = app.newName('endless');
      const recipe = { ...ENDLESS_RECIPE, name, data: await app.upload(name, { 'a.csv': trips(3000, 22) }) };
      const started = await Promise.all([1, 2, 3].map(() => app.runs.start(recipe, name)));
      const { runId } = started[0];
      const isFitting = async () => {
        const run = await app.runs.get(runId);
        return run.status !== 'running' || run.progress.stage === 'trials';
      };
      try {
        expect(started.map((run) => run.runId)).toEqual([runId, runId, runId]);
        const other = await app.api.fetch('POST', 'runs', {
          json: { ...recipe, seed: 2 },
          headers: { 'Idempotency-Key': name },
        });
        expect(other.status).toBe(409);
        await vi.waitUntil(isFitting, { timeout: PATIENCE_MS, interval: 200 });
        await getAsDocumented(app, 'runs/{id}', `runs/${runId}`);
      } finally {
        expect((await app.api.fetch('POST', `runs/${runId}/cancel`)).status).toBe(202);
      }
      expect(await app.runs.waitFor(runId)).toMatchObject({ status: 'cancelled' });
      expect(await app.runs.start(recipe, name)).toMatchObject({ runId, status: 'cancelled' });
      expect((await app.api.fetch('GET', `models/${name}`)).status).toBe(404);
    });

    it('fails a run whose target is misspelt, and says what was meant', async () => {
      const name = app.newName('misspelt');
      const data = await app.upload(name, { 'a.csv': trips(50, 23) });
      const { runId } = await app.runs.start({ name, data, target: 'tip_amont' });
      expect(await app.runs.waitFor(runId)).toMatchObject({
        status: 'failed',
        error: { message: expect.stringContaining('tip_amount'), userError: true },
      });
      expect((await app.api.fetch('GET', `runs/${runId}/report`)).status).toBe(404);
    });

    const values = Array.from({ length: 200 }, (_, i) => i + 1);
    const hugeGrid = { learner: 'gbt', grid: { maxIter: values, minInstancesPerNode: values } };

    it.each([
      ['an empty body', 400, 'POST', 'runs', ''],
      ['a body that is cut short', 400, 'POST', 'runs', '{"target": '],
      ['an unknown key', 400, 'PUT', 'recipes/e2e-refused', 'tagret: tip'],
      ['a bad schedule', 400, 'PUT', 'recipes/e2e-refused', 'target: tip\nschedule: every day'],
      ['a recipe under another name', 400, 'PUT', 'recipes/e2e-refused', 'name: other\ntarget: tip'],
      ['data that is not there', 400, 'POST', 'runs', 'name: e2e-refused\ntarget: tip'],
      [
        'a huge grid',
        400,
        'POST',
        'runs',
        JSON.stringify({ models: [{ target: 'y', candidates: [hugeGrid] }] }),
      ],
      ['a huge body', 413, 'POST', 'runs', ' '.repeat(2 ** 20 + 1)],
      ['an unknown recipe', 404, 'POST', 'runs', '{"recipe": "e2e-refused"}'],
      ['an unknown run', 404, 'POST', 'runs/nothing/cancel', undefined],
      ['a page of no runs', 400, 'GET', 'runs?limit=0', undefined],
    ] as const)('answers %s with a problem document', async (_, status, method, path, body) => {
      const reply = await app.api.fetch(method, path, { body });
      expect(reply.status).toBe(status);
      expect(reply.headers.get('content-type')).toContain('application/problem+json');
      expect(await reply.json()).toMatchObject({
        status,
        title: expect.any(String),
        detail: expect.stringMatching(/^.+$/),
      });
    });
  });
}
