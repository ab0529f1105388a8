import { describe, expect, it } from 'vitest';
import { listRuns } from '../../shared/runs/listing.js';
import { nextOccurrence } from '../../shared/runs/schedule-trigger.js';
import { look, onRecipe, onTick } from '../../shared/runs/triggers.js';
import { FakeHost } from './support.js';

const HOUR = 3600;
const addData = (host: FakeHost, path: string) => host.store.write(`uploads/${path}`, 'fare,tip\n1,2\n');

async function tickAfter(host: FakeHost, seconds: number) {
  await host.pass(seconds);
  await onTick(host);
  return host.launched.length;
}

/** At midnight, with a first run that is still going. */
async function scheduledHost(schedule = '0 * * * *') {
  const host = new FakeHost();
  await host.storeRecipe('tips', { schedule });
  await addData(host, 'tips/a.csv');
  await onTick(host);
  expect(host.launched).toHaveLength(1);
  return host;
}

describe('the next occurrence', () => {
  const newYork = (cron: string) => ({ cron, timeZone: 'America/New_York' });
  it.each([
    ['0 3 * * 1', '2026-03-04T00:00:00Z', '2026-03-09T03:00:00Z'],
    ['0 3 * * 1', '2026-03-09T03:00:00Z', '2026-03-16T03:00:00Z'],
    ['*/15 * * * * *', '2026-03-04T00:00:15.001Z', '2026-03-04T00:00:30Z'],
    [newYork('0 3 * * *'), '2026-03-07T00:00:00Z', '2026-03-07T08:00:00Z'],
    [newYork('0 3 * * *'), '2026-03-08T00:00:00Z', '2026-03-08T07:00:00Z'],
    // The clocks jump from 02:00 to 03:00 on 8 March, and show 01:30 twice on 1 November.
    [newYork('30 2 * * *'), '2026-03-08T00:00:00Z', '2026-03-08T07:00:00Z'],
    [newYork('30 1 * * *'), '2026-11-01T05:30:01Z', '2026-11-02T06:30:00Z'],
  ])('of %j after %s is %s', (schedule, after, expected) => {
    expect(nextOccurrence(schedule, Date.parse(after))).toBe(Date.parse(expected));
  });
});

it('waits for the first occurrence after the recipe was stored', async () => {
  const host = new FakeHost();
  await host.storeRecipe('tips', { schedule: '0 0 1 1 *' });
  await addData(host, 'tips/a.csv');
  host.time = (await host.store.stat('recipes/tips.yaml'))!.modified;
  expect(await tickAfter(host, 0)).toBe(0);
  expect(await tickAfter(host, 366 * 24 * HOUR)).toBe(1);
});

it('runs only when it is due and the data or the recipe has changed', async () => {
  const host = await scheduledHost();
  await host.endLastRun();
  expect(await tickAfter(host, HOUR)).toBe(1);

  await addData(host, 'tips/b.csv');
  expect(await tickAfter(host, HOUR - 60)).toBe(1);
  expect(await tickAfter(host, 60)).toBe(2);
  await host.endLastRun();

  await host.storeRecipe('tips', { schedule: '0 * * * *' });
  expect(await tickAfter(host, HOUR)).toBe(2);
  await host.storeRecipe('tips', { schedule: '0 * * * *', seed: 2 });
  expect(await tickAfter(host, HOUR)).toBe(3);
  expect(host.watches).toEqual([]);
});

it('runs again once derived columns have been put in an order that works', async () => {
  const host = await scheduledHost();
  await host.endLastRun();
  await host.storeRecipe('tips', { schedule: '0 * * * *', derive: { b: 'a + 1', a: 'fare' } });
  expect(await tickAfter(host, HOUR)).toBe(2);
  await host.endLastRun({ code: 'unknown-column', message: 'There is no column "a".', userError: true });

  await host.storeRecipe('tips', { schedule: '0 * * * *', derive: { a: 'fare', b: 'a + 1' } });
  expect(await tickAfter(host, HOUR)).toBe(3);
});

it('starts nothing when its timer fires early, and asks for the same moment again', async () => {
  const host = await scheduledHost();
  await host.endLastRun();
  await addData(host, 'tips/b.csv');
  const due = host.time + 1000 * HOUR;
  host.time = due - 900;
  expect(await look(host, { recipe: 'tips', trigger: 'schedule' })).toBe(due);
  expect(host.launched).toHaveLength(1);
  expect(await tickAfter(host, 0.9)).toBe(2);
});

it('catches up once after downtime', async () => {
  const host = await scheduledHost();
  await host.endLastRun();
  await addData(host, 'tips/b.csv');
  expect(await tickAfter(host, 50.5 * HOUR)).toBe(2);
  await host.endLastRun();
  await addData(host, 'tips/c.csv');
  expect(await tickAfter(host, 60)).toBe(2);
});

it('never overlaps itself, and runs what came due once the earlier run has ended', async () => {
  const host = await scheduledHost();
  await addData(host, 'tips/b.csv');
  expect(await tickAfter(host, HOUR)).toBe(1);
  expect(await tickAfter(host, 1.5 * HOUR)).toBe(1);
  await host.endLastRun();
  expect(await tickAfter(host, 60)).toBe(2);
});

it('starts one run between simultaneous ticks', async () => {
  const host = await scheduledHost();
  await host.endLastRun();
  await addData(host, 'tips/b.csv');
  await host.pass(HOUR);
  await Promise.all([onTick(host), onTick(host), onTick(host)]);
  expect([host.launched.length, host.warnings]).toEqual([2, []]);
});

it('repeats a run that the platform failed, but not one that its data failed', async () => {
  const host = await scheduledHost();
  await host.endLastRun({ code: 'internal', message: 'Storage timed out.', userError: false });
  expect(await tickAfter(host, HOUR)).toBe(2);
  await host.endLastRun({ code: 'unknown-column', message: 'There is no column "tip".', userError: true });
  expect(await tickAfter(host, HOUR)).toBe(2);
});

it('follows a schedule of seconds between ticks, from the moment that it is stored', async () => {
  const host = new FakeHost();
  await host.storeRecipe('tips', { schedule: '*/5 * * * * *' });
  await onRecipe(host, 'recipes/tips.yaml');
  await addData(host, 'tips/a.csv');
  await host.pass(4);
  expect((await listRuns(host.store, { limit: 9 })).runs).toEqual([]);
  await host.pass(1);
  expect((await listRuns(host.store, { limit: 9 })).runs).toMatchObject([{ trigger: 'schedule' }]);
  await host.pass(50);
  expect(host.watches).toEqual([]);
});

it('does not train on half of an upload', async () => {
  const host = await scheduledHost();
  await host.endLastRun();
  await host.pass(HOUR - 1);
  await host.upload('tips/b.csv');
  expect(await tickAfter(host, 1)).toBe(1);
  await host.pass(15);
  await host.endLastRun();
  expect(await tickAfter(host, 45)).toBe(2);
});

it('goes on past recipes that are broken, and reports missing data once', async () => {
  const host = new FakeHost();
  await host.store.write('recipes/a-garbled.yaml', 'target: [');
  await host.storeRecipe('b-lost', { schedule: '0 * * * *', data: 'archive/gone.csv' });
  await host.store.write('recipes/c-fine.json', '{"target": "tip", "schedule": "0 * * * *"}');
  await addData(host, 'c-fine/a.csv');
  await tickAfter(host, 0);
  expect(host.warnings).toEqual([expect.stringMatching(/a-garbled.*YAML/)]);
  await tickAfter(host, HOUR);
  const { runs } = await listRuns(host.store, { limit: 9 });
  expect(runs.map(({ recipe, status }) => `${recipe} ${status}`).sort()).toEqual([
    'b-lost failed',
    'c-fine running',
  ]);
});
