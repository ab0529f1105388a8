import { describe, expect, it, vi } from 'vitest';
import { startHost } from '../host/start-host.js';
import { moveAlias } from '../../shared/registry/aliases.js';
import { publishModel } from '../../shared/registry/publish.js';
import { handMadeModel } from '../support/models.js';

const row = { size: 2, colour: 'green' };

/** Version 2 predicts 100 more than version 1. */
async function startApp() {
  const { url, store } = await startHost({ port: 0 });
  const first = handMadeModel('a');
  await publishModel(store, first);
  await publishModel(store, handMadeModel('b', { fitted: { ...first.fitted, intercepts: [110] } as never }));
  const call = async (method: string, route: string, body?: object) => {
    const response = await fetch(`${url}/api/${route}`, { method, body: body && JSON.stringify(body) });
    return { status: response.status, body: await response.json() };
  };
  const predict = (body: object = { rows: [row] }, model = 'prices') =>
    call('POST', `models/${model}/predict`, body);
  return { store, call, predict };
}

describe('the model routes', () => {
  it('score rows, count unseen categories, and explain on request', async () => {
    const { predict } = await startApp();
    expect((await predict({ rows: [row, { colour: 'pink', size: null }] })).body).toEqual({
      name: 'prices',
      version: 1,
      missing: { size: 1 },
      unseen: { colour: 1 },
      predictions: [{ prediction: 17 }, { prediction: 20 }],
    });
    expect((await predict({ rows: [row], explain: true }, 'prices@2')).body.predictions).toEqual([
      {
        prediction: 117,
        explanation: {
          scale: 'prediction',
          base: 122,
          contributions: { size: -6, colour: 1 },
          columns: { size: -6, colour: 1 },
          score: 117,
        },
      },
    ]);
    expect((await predict({ rows: [], version: 'latest' })).body).toMatchObject({
      version: 2,
      predictions: [],
    });
  });

  it('answer each mistake with its status and cause', async () => {
    const { predict, call } = await startApp();
    const faults = [
      [await predict({ rows: [row, { size: 1 }] }), 400, 'Row 2 has no column "colour"'],
      [await predict({ rows: [{ ...row, size: 'big' }] }), 400, '"big"'],
      [await predict({ rows: [[2, 'green']] }), 400, 'keys are column names'],
      [await predict({ rows: Array(10_001).fill(row) }), 400, 'at most 10000 rows'],
      [await predict({ rows: Array(101).fill(row), explain: true }), 400, 'explain 100 rows'],
      [await predict(undefined, 'price'), 404, 'Did you mean "prices"?'],
      [await predict(undefined, 'prices@9'), 404, 'no version 9'],
      [await predict(undefined, '..%2Fruns'), 400, 'is not a model name'],
      [await call('PUT', 'models/prices/aliases/champion', { version: 3 }), 404, 'no version 3'],
      [await call('POST', 'models/prices/aliases/champion/rollback'), 409, 'no earlier version'],
    ] as const;
    for (const [reply, status, cause] of faults) {
      expect(reply).toMatchObject({ status, body: { detail: expect.stringContaining(cause) } });
    }
  });

  it('serve a promotion and a rollback at once, and show them in the history', async () => {
    const { predict, call } = await startApp();
    await predict();
    await call('PUT', 'models/prices/aliases/champion', { version: 2, by: 'ops' });
    expect((await predict()).body.version).toBe(2);
    expect((await call('GET', 'models')).body.models).toMatchObject([
      { name: 'prices', champion: 2, latest: 2 },
    ]);
    await call('POST', 'models/prices/aliases/champion/rollback');
    expect((await predict()).body.version).toBe(1);
    expect((await call('GET', 'models/prices')).body).toMatchObject({
      version: 1,
      inputs: [{ name: 'size' }, { name: 'colour', levels: ['red', 'green'] }],
      lineage: { runId: 'a' },
      versions: [{ aliases: ['champion'], promotion: { promoted: true } }, { aliases: [] }],
      history: [{ to: 1 }, { to: 2, by: 'ops' }, { to: 1, action: 'rollback' }],
    });
  });

  it('notice a promotion made by another process', async () => {
    const { predict, store } = await startApp();
    await predict();
    await moveAlias(store, { name: 'prices', alias: 'champion', by: 'tester' }, 2);
    await vi.waitUntil(async () => (await predict()).body.version === 2, { timeout: 60_000, interval: 200 });
  });
});
