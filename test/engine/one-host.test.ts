import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { stringify } from 'yaml';
import { ENDLESS_RECIPE } from '../e2e/tables.js';
import type { Engine } from './engine.js';
import {
  breakTrial,
  expectAllEnded,
  newRecipe,
  PATIENTLY,
  startAccount,
  sweepOf,
  trialsOf,
  type Account,
} from './scenario.js';

let account: Account;
let engine: Engine;
beforeAll(async () => {
  account = await startAccount();
  engine = await account.startEngine({ eventsFrom: ['uploads'], env: { FANFOLD_UPLOAD_QUIET_SECONDS: '1' } });
});
afterEach(() => expectAllEnded(engine));
afterAll(() => account?.stop());

const runToEnd = async (recipe: object) => engine.runs.waitFor((await engine.runs.start(recipe)).runId);

async function firstRunOf(recipe: string) {
  const started = async () => (await engine.runs.list({ limit: 1, recipe })).runs[0];
  return engine.runs.waitFor((await vi.waitUntil(started, { ...PATIENTLY, interval: 500 })).runId);
}

describe("a run on Microsoft's engine", () => {
  const candidates = [
    { learner: 'linear', grid: { regParam: [0.01, 0.3] } },
    { learner: 'random-forest', params: { numTrees: 5 } },
    { learner: 'newton-boost', params: { maxIter: 10 } },
  ];

  it("gives the embedded host's result when started by HTTP", async () => {
    const recipe = newRecipe(...candidates);
    await account.expectAsEmbedded(await runToEnd(recipe), recipe);
  });

  it("gives the embedded host's result when started by an upload", async () => {
    const recipe = { ...newRecipe(...candidates), data: undefined };
    await account.store.write(`recipes/${recipe.name}.yaml`, stringify(recipe));
    await account.store.write(`uploads/${recipe.name}/all.csv`, account.table);
    const run = await firstRunOf(recipe.name);
    expect(run.trigger).toBe('upload');
    await account.expectAsEmbedded(run, recipe);
  });

  it('survives a trial that fails twice inside a fan-out', async () => {
    const recipe = sweepOf(10);
    breakTrial(engine, 3, 2);
    const run = await runToEnd(recipe);
    await account.expectAsEmbedded(run, recipe);
    expect(trialsOf(engine, run.runId).filter(({ input }) => input.index === 3)).toHaveLength(3);
  });

  it('fails with the cause, and publishes nothing, when an activity always fails', async () => {
    const recipe = sweepOf(10);
    breakTrial(engine, 3, Infinity);
    expect(await runToEnd(recipe)).toMatchObject({
      status: 'failed',
      error: { message: "Activity function 'runTrial' failed: the disk is on fire", userError: false },
    });
    expect(await account.store.list(`models/${recipe.name}/`)).toEqual([]);
  });

  it('is reported as failed even when it cannot record its own failure', async () => {
    engine.intercept = ({ name }) =>
      name === 'planScans' || name === 'endRun' ? 'storage is gone' : undefined;
    const run = await runToEnd(sweepOf(2)).finally(() => (engine.intercept = undefined));
    expect(run).toMatchObject({
      status: 'failed',
      error: { message: expect.stringContaining('storage is gone') },
    });
  });

  it('starts once for simultaneous requests with one idempotency key', async () => {
    const recipe = sweepOf(2);
    const started = await Promise.all([1, 2, 3, 4].map(() => engine.runs.start(recipe, 'one-key')));
    const [{ runId }] = started;
    expect(new Set(started.map((run) => run.runId)).size).toBe(1);
    expect((await engine.runs.waitFor(runId)).status).toBe('succeeded');
    // The engine would start a finished instance over.
    expect(await engine.runs.start(recipe, 'one-key')).toMatchObject({ runId, status: 'succeeded' });
    await expectAllEnded(engine);
    expect(
      engine.calls.filter(({ name, input }) => name === 'planScans' && input.runId === runId),
    ).toHaveLength(1);
  });

  it('stops its running fits and its children when cancelled', async ({ annotate }) => {
    const recipe = newRecipe(...ENDLESS_RECIPE.models[0].candidates);
    const { runId } = await engine.runs.start(recipe);
    const isFitting = () => trialsOf(engine, runId).filter(({ output }) => !output).length === 2;
    await vi.waitUntil(isFitting, PATIENTLY);
    const children = async () => (await engine.unfinished()).filter(({ name }) => name === 'runTaskGroup');
    await expect.poll(children, PATIENTLY).toHaveLength(2);
    const began = performance.now();
    const note = (what: string) =>
      annotate(`${what} after ${((performance.now() - began) / 1000).toFixed(1)} s`);

    await engine.runs.cancel(runId);
    await vi.waitUntil(() => trialsOf(engine, runId).some(({ output }) => output?.failure), PATIENTLY);
    await note('fits stopped');
    expect((await engine.runs.waitFor(runId)).status).toBe('cancelled');
    await note('reported as cancelled');
    await expectAllEnded(engine);
    await note('children ended');

    expect(trialsOf(engine, runId).filter(({ output }) => output.value).length).toBeLessThan(20);
    expect(await account.store.list(`models/${recipe.name}/`)).toEqual([]);
  });

  // No event announces the recipe, so it waits for the timer's next minute. The long test below fills that time.
  it.concurrent("gives the embedded host's result when started by the real timer trigger", async () => {
    const recipe = newRecipe(...candidates);
    await account.store.write(
      `recipes/${recipe.name}.yaml`,
      stringify({ ...recipe, schedule: '*/5 * * * * *' }),
    );
    const run = await firstRunOf(recipe.name);
    expect(run.trigger).toBe('schedule');
    await account.expectAsEmbedded(run, recipe);
  });

  it.concurrent('holds 1,000 trials', async ({ annotate }) => {
    const recipe = sweepOf(1000);
    const before = engine.calls.length;
    const run = await runToEnd(recipe);
    expect(run).toMatchObject({ trials: { total: 1000, reused: 0, failed: 0 } });
    await account.expectAsEmbedded(run, recipe);
    const replays = engine.calls.slice(before).filter(({ type }) => type === 'orchestrationTrigger');
    const longest = Math.max(...replays.map(({ input }) => input.history.length));
    await annotate(`${replays.length} replays, of at most ${longest} events`);
  });
});
