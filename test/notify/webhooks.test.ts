import { Webhook } from 'standardwebhooks';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startUploadedBatch } from '../../shared/batch/start.js';
import { deliverNotice } from '../../shared/notify/deliver.js';
import { dueNotices } from '../../shared/notify/due.js';
import { publishModel } from '../../shared/registry/publish.js';
import { OUTBOX } from '../../shared/runs/outbox.js';
import { startRequestedRun } from '../../shared/runs/start-requested.js';
import { CONTAINERS } from '../../shared/storage/store.js';
import { readWebhook } from '../../shared/webhook-settings.js';
import { FakeHost } from '../runs/support.js';
import { startCli } from '../support/cli.js';
import { handMadeModel } from '../support/models.js';
import { houseRows, withRows } from '../support/training.js';
import { newSecret, startListener } from '../support/webhook-listener.js';

const FAILURE = { code: 'unknown-column', message: 'No <!channel> & *tip*\nhere.', userError: true };

/** A host with a webhook, and one run going. */
async function setUp(env: object = {}) {
  const listener = await startListener();
  const host = new FakeHost({ webhook: readWebhook({ ...listener.env, ...env }) });
  host.time = Date.now();
  await host.storeRecipe('tips');
  await host.store.write('uploads/tips/a.csv', 'fare,tip\n1,2\n');
  const runId = await startRequestedRun(host, '{"recipe": "tips"}');
  const tick = async () => {
    for (const id of await dueNotices(host)) await deliverNotice(host, id);
  };
  return { listener, host, runId, tick };
}

describe('a run is told of once', () => {
  it('when it has ended, however many machines deliver at once', async () => {
    const { listener, host, runId, tick } = await setUp();
    await tick();
    expect(listener.requests).toEqual([]);
    const { finishedAt } = await host.endLastRun(FAILURE);
    await Promise.all([tick(), tick(), tick(), deliverNotice(host, runId)]);
    await tick();
    expect(listener.events).toMatchObject([
      { type: 'run.failed', timestamp: finishedAt, data: { runId, recipe: 'tips', error: FAILURE } },
    ]);
    expect(Object.keys(JSON.parse(listener.requests[0].body))).toEqual(['type', 'timestamp', 'data']);
    expect(host.lines).toEqual([`run.failed: Run ${runId} of tips failed. No <!channel> & *tip* here.`]);
    expect(await host.store.list(OUTBOX)).toEqual([]);
  });

  it('when its orchestration was terminated, with the model that it had already promoted', async () => {
    const { listener, host, runId, tick } = await setUp();
    await publishModel(host.store, handMadeModel(runId, { name: 'tips' }));
    host.orchestrations.set(runId, { state: 'ended', cause: 'Its orchestration was terminated.' });
    await tick();
    expect(listener.events).toMatchObject([
      { type: 'run.failed', data: { error: { code: 'orchestration-ended' } } },
      { type: 'model.promoted', data: { model: 'tips', version: 1, previous: null, runId } },
    ]);
  });

  it('when it was refused', async () => {
    const { listener, host, tick } = await setUp();
    await host.storeRecipe('fares', { tagret: 'fare' });
    await host.upload('fares/a.csv');
    await host.pass(15);
    await tick();
    expect(listener.events).toMatchObject([
      { type: 'run.failed', data: { recipe: 'fares', trigger: 'upload' } },
    ]);
  });

  it('by a process that has the webhook, not by one that shares its store', async () => {
    const { listener, host, tick } = await setUp();
    await host.endLastRun();
    const { webhook } = host.settings;
    host.settings.webhook = null;
    await tick();
    host.settings.webhook = webhook;
    await tick();
    expect(listener.types).toEqual(['run.succeeded']);
  });
});

it('tells of a batch that failed or was refused, and not of one that a restart takes up', async () => {
  const { listener, host, tick } = await setUp();
  await publishModel(host.store, handMadeModel());
  const launched: string[] = [];
  const starter = Object.assign(host, { launchBatch: async (id: string) => void launched.push(id) });
  const score = async (path: string) => {
    await host.store.write(path, 'size,colour\n1,red\n');
    await startUploadedBatch(starter, path);
  };
  await score('score/nothing/a.csv');
  host.time++;
  await score('score/prices/b.csv');
  host.orchestrations.set(launched[0], { state: 'ended', cause: 'Its orchestration failed.' });
  host.owner = { id: 'dead', machine: 'elsewhere', pid: 1 };
  await score('score/prices/c.csv');
  host.owner = undefined;
  host.orchestrations.set(host.launched[0], { state: 'alive' });
  host.time += 200_000;
  await tick();
  expect(listener.events).toMatchObject([
    { type: 'batch.failed', data: { model: 'nothing', batchId: null, error: { code: 'unknown-model' } } },
    { type: 'batch.failed', data: { data: ['score/prices/b.csv'], error: { code: 'interrupted' } } },
  ]);
});

describe('a receiver that fails', () => {
  it('gets the same id and body after ever longer waits, for three days', async () => {
    const { listener, host, runId, tick } = await setUp();
    listener.reply = () => [500];
    await host.endLastRun();
    const waits = [];
    for (let at; (at = await deliverNotice(host, runId)) !== null; host.time = at) {
      waits.push((at - host.time) / 1000);
      if (at - host.time > 1000) await tick();
    }
    expect(waits).toEqual(waits.toSorted((a, b) => a - b));
    expect(Math.floor(waits.reduce((a, b) => a + b) / 86_400)).toBe(3);
    expect(listener.requests).toHaveLength(waits.length + 1);
    expect(new Set(listener.requests.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1);
    expect(host.lines).toHaveLength(1);
    expect(host.warnings.at(-1)).toMatch(/answered 500. That was the last attempt/);
    expect(await host.store.list(OUTBOX)).toEqual([]);
  });

  it('gets again only what it refused, and no sooner than it asks', async () => {
    const { listener, host, runId } = await setUp();
    await publishModel(host.store, handMadeModel(runId, { name: 'tips' }));
    await host.endLastRun();
    listener.reply = () => (listener.requests.length === 0 ? [429, { 'Retry-After': '90' }] : [200]);
    expect(await deliverNotice(host, runId)).toBe((host.time += 90_000));
    await deliverNotice(host, runId);
    expect(listener.types).toEqual(['model.promoted', 'run.succeeded']);
  });

  it('is not followed to another address, and its own is in no log and nowhere in the store', async () => {
    const { listener, host, runId } = await setUp();
    await host.endLastRun();
    listener.reply = () => [307, { Location: '/elsewhere' }];
    host.time = await deliverNotice(host, runId);
    expect(listener.requests.map(({ path }) => path)).toEqual(['/hooks/private-path']);
    listener.close();
    await deliverNotice(host, runId);
    expect(host.warnings).toMatchObject([
      expect.stringMatching(/307, a redirect/),
      expect.stringMatching(/not be reached/),
    ]);

    const blobs = (await Promise.all(CONTAINERS.map((name) => host.store.list(`${name}/`)))).flat();
    const stored = await Promise.all(
      blobs.map(async ({ path }) => Buffer.from((await host.store.read(path)).bytes)),
    );
    const written = [...host.warnings, ...host.lines, ...stored].join();
    expect(written).toContain('run.succeeded');
    for (const secret of ['private-path', '127.0.0.1', listener.secret.slice(6)])
      expect(written).not.toContain(secret);
  });
});

describe('the settings', () => {
  const sent = async (env: object) => {
    const { listener, host, tick } = await setUp(env);
    await host.endLastRun(FAILURE);
    await tick();
    return listener.requests;
  };

  it('give a chat text in which nothing is markup', async () => {
    const [slack] = await sent({ FANFOLD_WEBHOOK_FORMAT: 'slack', FANFOLD_WEBHOOK_SECRET: '' });
    expect(JSON.parse(slack.body)).toMatchObject({
      mrkdwn: false,
      text: expect.stringContaining('No &lt;!channel&gt; &amp; *tip*'),
    });
    const [teams] = await sent({ FANFOLD_WEBHOOK_FORMAT: 'Teams' });
    expect(JSON.parse(teams.body).attachments[0].content.body[0].inlines).toEqual([
      { type: 'TextRun', text: expect.stringContaining('No <!channel> & *tip*') },
    ]);
  });

  it('sign with both secrets while one replaces the other, and choose the types', async () => {
    const secrets = [newSecret(), newSecret()];
    const [{ body, headers }] = await sent({ FANFOLD_WEBHOOK_SECRET: secrets.join(' ') });
    for (const secret of secrets) expect(new Webhook(secret).verify(body, headers)).toHaveProperty('type');
    expect(() => new Webhook(newSecret()).verify(body, headers)).toThrow();
    expect(await sent({ FANFOLD_WEBHOOK_EVENTS: 'model.held, batch.failed' })).toEqual([]);
  });

  it.each([
    [{ FANFOLD_WEBHOOK_URL: 'hunter2' }, /not a web address/],
    [{ FANFOLD_WEBHOOK_URL: 'http://me:hunter2@127.0.0.1/' }, /user name/],
    [{ FANFOLD_WEBHOOK_SECRET: 'hunter2' }, /24 or more bytes/],
    [{ FANFOLD_WEBHOOK_SECRET: '' }, /needed to sign/],
    [{ FANFOLD_WEBHOOK_FORMAT: 'hunter2' }, /standard, slack, teams/],
    [{ FANFOLD_WEBHOOK_EVENTS: 'run.faild' }, /Did you mean "run.failed"/],
  ])('refuse %j without showing it', (env, message) => {
    const read = () =>
      readWebhook({ FANFOLD_WEBHOOK_URL: 'http://127.0.0.1/', FANFOLD_WEBHOOK_SECRET: newSecret(), ...env });
    expect(read).toThrow(message);
    expect(read).not.toThrow(/hunter2/);
  });
});

it('sends the events of train, after a retry, and of promote, before each ends', async () => {
  const listener = await startListener();
  const { folder, train } = withRows(houseRows(120));
  const warned = vi.spyOn(console, 'error').mockImplementation(() => undefined);
  onTestFinished(() => warned.mockRestore());
  listener.reply = () => [listener.requests.length < 2 ? 503 : 200];
  const recipe = { promote: 'never', models: [{ target: 'price', candidates: [{ learner: 'linear' }] }] };
  const { runId } = await train(recipe, { settings: { webhook: readWebhook(listener.env) } });
  expect(listener.events).toMatchObject([
    { type: 'run.succeeded', data: { runId, trigger: 'cli', models: { m: { version: 1, promoted: true } } } },
    { type: 'model.promoted', data: { model: 'm', version: 1 } },
  ]);
  expect(warned.mock.calls).toEqual([[expect.stringMatching(/^warning: The webhook .* answered 503/)]]);

  await train({ ...recipe, seed: 2 });
  await startCli(folder, ['promote', 'm@2', '--reason', 'by hand'], listener.env).ended;
  expect(listener.events.slice(2)).toMatchObject([
    { type: 'model.promoted', data: { version: 2, previous: 1, reason: 'by hand', runId: null } },
  ]);
});
