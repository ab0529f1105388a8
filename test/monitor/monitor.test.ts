import { writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startEmbeddedHost } from '../../local/host/index.js';
import { answerDistributionOf } from '../../shared/model/answer-distribution.js';
import { watchDrift } from '../../shared/monitor/drift-watch.js';
import { hashKey } from '../../shared/monitor/keys.js';
import { recordOutcomes } from '../../shared/monitor/outcomes.js';
import { Recorder, recorderOf } from '../../shared/monitor/recorder.js';
import { readMonitor } from '../../shared/monitor/report.js';
import { setUpMonitor } from '../../shared/monitor/setup.js';
import { deliverNotice } from '../../shared/notify/deliver.js';
import { dueNotices } from '../../shared/notify/due.js';
import { prune } from '../../shared/prune/prune.js';
import { publishModel } from '../../shared/registry/publish.js';
import { readVersion } from '../../shared/registry/resolve.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { readSettings } from '../../shared/settings.js';
import { FakeHost } from '../runs/support.js';
import { startCli } from '../support/cli.js';
import { inlineCompute } from '../support/inline-compute.js';
import { handMadeModel } from '../support/models.js';
import { workspace } from '../support/training.js';

const DAY = 86_400_000;
const priceOf = ({ size, colour }) => 10 + 2 * size + (colour === 'red' ? 1 : 3);

/** Spread just as the hand-made model's training rows were. */
const usualRows = (count: number, changes: (id: number) => object = () => ({})) =>
  Array.from({ length: count }, (_, id) => ({
    id,
    size: 1 + (id % 10),
    colour: id % 20 < 10 ? 'red' : 'green',
    ...changes(id),
  }));

async function publish(store, monitor?: object, changes = {}, runId = 'run-1') {
  const { version } = await publishModel(store, handMadeModel(runId, changes));
  const tested = {
    task: 'regression',
    classCount: 0,
    prediction: Float64Array.from(usualRows(300), priceOf),
  };
  await setUpMonitor(store, { name: 'prices', version, recipe: { monitor } }, answerDistributionOf(tested));
  return readVersion(store, 'prices', version);
}

/** As one instance of the app would, at a time of the test's choosing. */
async function serve(store, model, rows, time: number, recorder = new Recorder(store, 1000)) {
  const setup = await recorder.setupOf('prices');
  let scored;
  const reply = await scoreRecords(model, rows, {}, (frame) => (scored = frame));
  recorder.record({ model, setup, rows, scored, reply }, time);
  await recorder.flush();
}

async function startApp(monitor?: object, changes = {}) {
  const { folder, store } = workspace();
  await publish(store, monitor, changes);
  const settings = { ...readSettings({}), workers: 2, partitionBytes: 1000 };
  const host = await startEmbeddedHost({
    services: { store, settings, compute: inlineCompute(store, settings) },
    port: 0,
  });
  onTestFinished(() => host.stop());
  const call = async (route: string, body?: object) => {
    const reply = await fetch(`${host.url}/api/${route}`, {
      method: body ? 'POST' : 'GET',
      body: JSON.stringify(body),
    });
    return { ...(await reply.json()), http: reply.status };
  };
  const stored = async (prefix = 'monitor/') => {
    const blobs = await Promise.all((await store.list(prefix)).map((blob) => store.read(blob.path)));
    return blobs.map(({ bytes }) => Buffer.from(bytes).toString()).join('');
  };
  const predict = (rows: object[]) => call('models/prices/predict', { rows });
  return {
    folder,
    store,
    settings,
    url: host.url,
    call,
    predict,
    stored,
    report: () => call('models/prices/monitor'),
  };
}

describe('counts', () => {
  it('are the same however the rows were shared among requests and instances', async () => {
    const rows = usualRows(120, (id) => ({
      ...(id % 7 === 0 && { size: null }),
      ...(id % 30 === 0 && { colour: 'teal' }),
    }));
    const reportAfter = async (cuts: number[]) => {
      const { store, time } = new FakeHost();
      const model = await publish(store);
      const instances = [0, 1, 2].map(() => new Recorder(store, 1000));
      const ends = [...cuts.toSorted((a, b) => a - b), rows.length];
      await Promise.all(
        ends.map((end, i) => serve(store, model, rows.slice(ends[i - 1] ?? 0, end), time, instances[i % 3])),
      );
      return (await readMonitor(store, { name: 'prices', days: 1 }, time)).days[0];
    };
    const whole = await reportAfter([]);
    expect(whole).toMatchObject({ rows: 120, requests: 1, missing: { size: 18 }, unseen: { colour: 4 } });
    await fc.assert(
      fc.asyncProperty(fc.uniqueArray(fc.integer({ min: 1, max: 119 }), { maxLength: 8 }), async (cuts) => {
        expect(await reportAfter(cuts)).toEqual({ ...whole, requests: cuts.length + 1 });
      }),
      { seed: 3, numRuns: 6 },
    );
  });

  it('are kept by day and version, and expire with prune', async () => {
    const { store, time } = new FakeHost();
    const [first, second] = [await publish(store), await publish(store, undefined, {}, 'run-2')];
    const recorder = new Recorder(store, 1000);
    await serve(store, first, usualRows(1), time - DAY - 1, recorder);
    await serve(store, first, usualRows(2), time - 1, recorder);
    await serve(store, first, usualRows(3), time, recorder);
    await serve(store, second, usualRows(4), time, recorder);
    const rowsOf = async (query = {}) => {
      const { days, versions } = await readMonitor(store, { name: 'prices', days: 2, ...query }, time);
      return [days, versions].map((periods) => periods.map(({ rows }) => rows));
    };
    expect(await rowsOf()).toEqual([
      [2, 3, 4],
      [5, 4],
    ]);
    expect(await rowsOf({ selector: 'champion', days: 40 })).toEqual([[1, 2, 3], [6]]);

    expect((await prune(store, { olderThanDays: 1 })).monitor.count).toBe(0);
    expect((await prune(store, { olderThanDays: -1, only: 'cache' })).monitor.count).toBe(0);
    expect((await prune(store, { olderThanDays: -1 })).monitor.count).toBe(4);
    expect(await rowsOf()).toEqual([[], []]);
  });

  it('outlast an outage of the store, which fails no prediction', async () => {
    const { store, settings, predict, report } = await startApp({ key: 'id' });
    await predict(usualRows(2));
    const down = ['read', 'write'].map((name) =>
      vi.spyOn(store, name).mockRejectedValue(new Error('It is down.')),
    );
    const warned = vi.spyOn(recorderOf(store, settings), 'warn').mockReturnValue(undefined);
    let requests = 1;
    // Until the aliases are due to be read again.
    await vi.waitUntil(
      async () => {
        expect(await predict(usualRows(2))).toMatchObject({ http: 200 });
        requests++;
        await recorderOf(store, settings).flush();
        return down[0].mock.calls.length > 0;
      },
      { timeout: 30_000, interval: 300 },
    );
    expect(warned).toHaveBeenCalledOnce();
    down.forEach((spy) => spy.mockRestore());
    expect((await report()).days).toMatchObject([{ requests, rows: 2 * requests }]);
  });
});

describe('a request', () => {
  it('is told of a number far outside the training range, and of none near it', async () => {
    const { predict } = await startApp();
    expect(
      await predict([
        { size: 14, colour: 'red' },
        { size: null, colour: 'red' },
      ]),
    ).not.toHaveProperty('warnings');
    expect((await predict([{ size: 1200, colour: 'red' }])).warnings).toEqual([
      {
        code: 'out-of-range',
        message: expect.stringContaining(
          '"size" is 1200, far outside its training range of about 2.5 to 8.5',
        ),
      },
    ]);
    const { warnings } = await predict(usualRows(5, (id) => (id > 1 ? { size: -99 } : {})));
    expect(warnings[0].message).toContain('is -99 in row 3 (and 2 more)');
  });

  it('leaves neither its row nor its key, until the newest recipe asks for a log', async () => {
    const row = { size: 987654, colour: 'red', id: 'customer-17' };
    const quiet = await startApp({ key: 'id' });
    await quiet.predict([row]);
    expect((await quiet.report()).days).toHaveLength(1);
    expect(await quiet.stored()).not.toMatch(/987654|customer/);

    const { store, predict, report, stored } = await startApp();
    await publish(store, { log: true }, {}, 'run-2');
    await predict([row]);
    await report();
    expect(JSON.parse(await stored('monitor/prices/log/'))).toMatchObject({
      version: 1,
      request: row,
      answer: { prediction: priceOf(row) },
    });
  });
});

describe('outcomes', () => {
  it('give the live metric of requests and batches, counting each key once', async () => {
    const { store, call, predict, report } = await startApp({ key: 'id' });
    const send = (rows: object[]) => call('models/prices/outcomes', { rows });
    const rows = usualRows(300);
    const outcomes = rows.map((row) => ({
      ID: String(row.id),
      price: priceOf(row) + (row.id < 100 ? 3 : -6),
    }));
    await send(outcomes.slice(0, 50).map((outcome) => ({ ...outcome, price: 0 })));
    await predict([{ ...rows[0], size: 9 }]);
    await predict(rows.slice(0, 100));
    expect((await predict([{ size: 1, colour: 'red' }])).warnings).toMatchObject([{ code: 'no-key' }]);

    const lines = rows
      .slice(100)
      .map(({ id, size, colour }) => `${id},${id === 150 ? 'big' : size},${colour}\n`);
    await store.write('incoming/a.csv', `id,size,colour\n${lines.join('')}`);
    const { batchId } = await call('models/prices/batches', { data: 'incoming/' });
    await expect.poll(async () => (await call(`models/prices/batches/${batchId}`)).status).toBe('succeeded');
    expect(
      await send([...outcomes, { id: 'never-scored', price: 1 }, { id: 'unknown', price: null }]),
    ).toMatchObject({
      accepted: 301,
      warnings: [{ code: 'no-outcome' }],
    });

    const { versions, outcomes: known } = await report();
    expect(known).toBe(301);
    expect(versions).toMatchObject([
      { rows: 301, requests: 3, batches: 1, live: { rows: 299 }, test: { metrics: { rmse: 1 } } },
    ]);
    expect(versions[0].live.metrics.rmse).toBeCloseTo(Math.sqrt((100 * 9 + 199 * 36) / 299), 12);
  });

  it('may be a derived class, or the columns that it comes from', async () => {
    const { store } = workspace();
    const model = await publish(
      store,
      { key: 'id' },
      {
        task: 'binary',
        metric: 'accuracy',
        label: { column: 'dear', classes: ['no', 'yes'], classType: 'text' },
        labelSource: {
          inputs: [{ name: 'price', type: 'number' }],
          derive: [{ name: 'dear', sql: "CASE WHEN price > 20 THEN 'yes' ELSE 'no' END" }],
        },
        fitted: { ...handMadeModel().fitted, link: 'logit' },
      },
    );
    await serve(store, model, usualRows(5), Date.now());
    await recordOutcomes(
      store,
      'prices',
      [30, 30, 10].map((price, id) => ({ id, price })),
    );
    const { warnings } = await recordOutcomes(store, 'prices', [
      { id: 3, dear: 'yes' },
      { id: 4, dear: 'Yes!' },
    ]);
    expect(warnings).toMatchObject([{ code: 'unseen-classes' }]);
    // The model says yes to all.
    expect((await readMonitor(store, { name: 'prices', days: 2 })).versions[0].live).toMatchObject({
      rows: 4,
      metrics: { accuracy: 0.75 },
    });
  });

  it('are refused whole, with the remedy', async () => {
    const { call, report } = await startApp({ key: 'id' });
    for (const [row, detail] of [
      [{ price: 1 }, 'Row 2 has no "id"'],
      [{ id: 2 ** 60, price: 1 }, 'up to 15 digits'],
      [{ id: 2 }, 'Row 2 has no column "price"'],
      [{ id: 2, price: 'cheap' }, 'Row 2: '],
    ]) {
      const reply = await call('models/prices/outcomes', { rows: [{ id: 1, price: 1 }, row] });
      expect(reply).toMatchObject({ http: 400, detail: expect.stringContaining(detail) });
    }
    expect((await report()).outcomes).toBe(0);
    expect(await (await startApp()).call('models/prices/outcomes', { rows: [] })).toMatchObject({
      http: 409,
      code: 'no-monitor-key',
    });
  });

  it('come from a file on the command line, which shows them by day', async () => {
    const { folder, url, predict } = await startApp({ key: 'id' });
    const rows = usualRows(2, (id) => ({ id: ['007', '7'][id] }));
    await predict(rows);
    writeFileSync(
      path.join(folder, 'paid.csv'),
      `id,price\n007,${priceOf(rows[0]) + 2}\n7,${priceOf(rows[1]) - 2}\n`,
    );
    const { stdout, stderr } = await startCli(folder, [
      'monitor',
      'prices',
      '--outcomes',
      'paid.csv',
      '--url',
      url,
    ]).ended;
    expect(stderr).toBe('Recorded 2 outcome(s).\n');
    expect(stdout).toMatch(/^\d{4}-\d\d-\d\d +1 +2 +0 +0 +14 +2 +rmse 2 /m);
    expect(stdout).toContain('rmse 2 on 2 outcomes, against 1 on its test rows.');
  });

  it('have keys that do not collide, even when they are alike', () => {
    const keys = Array.from({ length: 300_000 }, (_, i) => hashKey(`trip-${i}`));
    expect(new Set(keys).size).toBe(keys.length);
    expect(keys.every(Number.isSafeInteger)).toBe(true);
  });
});

describe('drift', () => {
  async function setUp(changes = {}) {
    const host = new FakeHost();
    const model = await publish(host.store, undefined, changes);
    /** Serves rows, and returns what the next tick logs. */
    const after = async (rows: object[], days = 0) => {
      host.time += days * DAY;
      if (rows.length > 0) await serve(host.store, model, rows, host.time);
      await watchDrift(host);
      for (const id of await dueNotices(host)) await deliverNotice(host, id);
      return [...host.warnings, ...host.lines.splice(0)];
    };
    return after;
  }
  const large = (count: number) => usualRows(count, () => ({ size: 900 }));

  it('is told of once while it lasts, again when something else drifts, and again after a quiet week', async () => {
    const after = await setUp();
    expect(await after(usualRows(200))).toEqual([]);
    expect(await after(large(99), 1)).toEqual([]);
    expect(await after(large(1))).toEqual([
      expect.stringMatching(
        /^model.drifted: prices@1 .* 100 rows(?=.*"size" has drifted)(?=.*predictions have drifted)/,
      ),
    ]);
    expect(await after(large(100))).toEqual([]);
    expect(await after(large(100), 5)).toEqual([]);
    expect(await after(large(100), 5)).toEqual([]);
    expect(
      await after(
        usualRows(40, () => ({ colour: 'teal' })),
        0.1,
      ),
    ).toEqual([expect.stringContaining('new category, such as "teal"')]);
    expect(await after(large(100), 8)).toHaveLength(1);
  });

  it('is told of again when it gets far worse, but not within the hour', async () => {
    const after = await setUp();
    expect(await after([...usualRows(100), ...large(60)])).toHaveLength(1);
    expect(await after(large(4000), 0.01)).toEqual([]);
    expect(await after([], 0.05)).toEqual([expect.stringContaining('4160 rows')]);
    expect(await after(large(100), 0.1)).toEqual([]);
  });

  it('is not judged by the first minutes of a busy day', async () => {
    const after = await setUp();
    await after(usualRows(2000));
    expect(await after(large(100), 1)).toEqual([]);
    expect(await after(large(400))).toHaveLength(1);
  });

  it.each([
    ['pickup_hour', 0],
    ['dayOfWeek', 0],
    ['hours-per-week', 1],
  ])('in "%s" raises %i alarms', async (name, alarms) => {
    const { features, fitted } = handMadeModel();
    const after = await setUp({ features: features.with(0, { ...features[0], name }), fitted });
    const [line = ''] = await after(usualRows(200, () => ({ size: 3 })));
    expect(line.split(`"${name}"`).length - 1).toBe(alarms);
  });
});
