import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startEmbeddedHost, type EmbeddedHost } from '../../local/host/index.js';
import { batchPaths, readBatch } from '../../shared/batch/record.js';
import { startUploadedBatch } from '../../shared/batch/start.js';
import { completeBatch } from '../../shared/activities/score/batch.js';
import { publishModel } from '../../shared/registry/publish.js';
import { readSettings } from '../../shared/settings.js';
import { writeDocument } from '../../shared/storage/documents.js';
import { handMadeModel } from '../support/models.js';
import { readWithParquetJs } from '../support/parquetjs.js';
import { workspace } from '../support/training.js';
import { inlineCompute } from '../support/inline-compute.js';

const { store } = workspace();
const settings = { ...readSettings({}), workers: 2, partitionBytes: 1000 };
const services = { store, settings, compute: inlineCompute(store, settings) };
const patience = { timeout: 60_000, interval: 50 };

const sizes = Array.from({ length: 500 }, (_, size) => size);
const CSV = `size,colour,price\n${sizes.map((size) => `${size},red,${12 + 2 * size}\n`).join('')}`;
const PREDICTIONS = `prediction\n${sizes.map((size) => `${11 + 2 * size}\n`).join('')}`;

let host: EmbeddedHost;
beforeAll(async () => {
  await publishModel(store, handMadeModel());
  await store.write('incoming/a.csv', CSV);
  host = await startEmbeddedHost({ services, port: 0, triggers: true });
});
afterAll(() => host.stop());

const textAt = async (path: string) =>
  Buffer.from((await vi.waitUntil(() => store.read(path), patience)).bytes).toString();
const start = (body: object, model = 'prices') =>
  fetch(`${host.url}/api/models/${model}/batches`, { method: 'POST', body: JSON.stringify(body) });

async function runBatch(body: object) {
  const started = await start(body);
  expect(started.status).toBe(202);
  const url = started.headers.get('location')!;
  const ended = async () => {
    const batch = await (await fetch(url)).json();
    return batch.status !== 'running' && { ...batch, url };
  };
  return vi.waitUntil(ended, patience);
}

describe('a batch started over HTTP', () => {
  it('scores partitions in parallel into one file in order, with metrics and drift', async () => {
    const run = vi.spyOn(services.compute, 'run');
    const batch = await runBatch({ data: 'incoming/' });
    expect(run.mock.calls.filter(([step]) => step === 'scoreBatchPartition').length).toBeGreaterThan(4);
    expect(batch).toMatchObject({
      status: 'succeeded',
      version: 1,
      summary: { rows: 500, metrics: { rmse: 1 } },
    });
    expect(batch.summary.warnings).toMatchObject([{ code: 'drift' }, { code: 'drift' }]);
    expect(await (await fetch(`${batch.url}/output`)).text()).toBe(PREDICTIONS);

    // As when the engine runs the last activity again.
    await completeBatch({ batchId: batch.batchId }, { ...services, checkCancelled: () => undefined });
    expect(await textAt(batch.output)).toBe(PREDICTIONS);
    expect(await store.list(batchPaths(batch.batchId).work)).toEqual([]);
  });

  it('writes Parquet with kept columns', async () => {
    const { output } = await runBatch({ data: ['incoming/a.csv'], format: 'parquet', keep: ['price'] });
    const rows = await readWithParquetJs(store.locate(output));
    expect(rows).toEqual(sizes.map((size) => ({ price: 12 + 2 * size, prediction: 11 + 2 * size })));
  });

  it('fails with the cause, and leaves no output', async () => {
    const batch = await runBatch({ data: 'incoming/a.csv', keep: ['prize'] });
    expect(batch).toMatchObject({
      status: 'failed',
      error: { userError: true, message: expect.stringContaining('"price"') },
    });
    expect(await store.stat(batch.output)).toBeNull();
  });

  it.each([
    [{ data: 'incoming/a.csv' }, 'other', 404, 'unknown-model'],
    [{ data: 'incoming/none.csv' }, 'prices', 400, 'no-files'],
    [{ data: store.locate('incoming/a.csv') }, 'prices', 400, 'forbidden-location'],
  ])('refuses %j for %s at once', async (body, model, status, code) => {
    expect(await (await start(body, model)).json()).toMatchObject({ status, code });
  });

  it('is not reported as running for ever when its orchestration is lost', async () => {
    const lost = {
      batchId: 'lost',
      model: 'prices',
      version: 1,
      data: ['incoming/a.csv'],
      status: 'running',
    };
    await writeDocument(store, batchPaths('lost').record, {
      ...lost,
      output: 'predictions/prices/lost.csv',
      startedAt: '2020-01-01T00:00:00Z',
    });
    const batch = await (await fetch(`${host.url}/api/models/prices/batches/lost`)).json();
    expect(batch).toMatchObject({ status: 'failed', error: { code: 'interrupted' } });
  });
});

describe('a file put in score/', () => {
  it('leaves a note when it fails, and comes back scored once it is corrected', async () => {
    await store.write('score/prices/may/day [1].csv', 'size\n1\n');
    const note = 'predictions/prices/may/day [1].csv.error.txt';
    expect(await textAt(note)).toMatch(
      /^score\/prices\/may\/day \[1\]\.csv could not be scored\.\n\nThe data lacks "colour"/,
    );

    await store.write('score/prices/may/day [1].csv', CSV);
    expect(JSON.parse(await textAt('predictions/prices/may/day [1].csv.summary.json'))).toMatchObject({
      rows: 500,
    });
    expect(await textAt('predictions/prices/may/day [1].csv')).toBe(PREDICTIONS);
    expect(await store.stat(note)).toBeNull();
  });

  it('gets a note when it names no model', async () => {
    await Promise.all(['score/prizes/a.tsv', 'score/b.csv'].map((path) => store.write(path, CSV)));
    expect(await textAt('predictions/prizes/a.tsv.csv.error.txt')).toContain('Did you mean "prices"?');
    expect(await textAt('predictions/b.csv.error.txt')).toContain('score/<model>/');
  });

  it('is scored once however often it is announced, and not over the output of a later upload', async () => {
    const quiet = workspace().store;
    await publishModel(quiet, handMadeModel());
    const launched: string[] = [];
    const starter = {
      store: quiet,
      settings,
      now: Date.now,
      launchBatch: async (id: string) => void launched.push(id),
      orchestrationOf: async (id: string) =>
        ({ state: launched.includes(id) ? 'alive' : 'unknown' }) as const,
    };
    for (const path of ['score/prices/a.csv', 'score/prices/_SUCCESS']) await quiet.write(path, CSV);
    for (const path of ['a.csv', 'a.csv', '_SUCCESS', 'gone.csv'])
      await startUploadedBatch(starter, `score/prices/${path}`);
    expect(launched).toHaveLength(1);

    await quiet.write('score/prices/a.csv', CSV);
    const other = await startEmbeddedHost({
      services: { store: quiet, settings, compute: inlineCompute(quiet, settings) },
    });
    await other.runOrchestration('scoreBatch', launched[0], { batchId: launched[0] }).finally(other.stop);
    expect(await readBatch(quiet, launched[0])).toMatchObject({ error: { code: 'superseded' } });
    expect(await quiet.list('predictions/')).toEqual([]);
  });
});
