import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import type { Engine } from './engine.js';
import { expectAllEnded, PATIENTLY, startAccount, sweepOf, trialsOf, type Account } from './scenario.js';

const durableTask = {
  storageProvider: {
    // The first host then holds every orchestration, and the second must take them over.
    partitionCount: 1,
    // A dead host's messages come back after these, which are 5 minutes in production and 1 at least.
    controlQueueVisibilityTimeout: '00:01:00',
    workItemQueueVisibilityTimeout: '00:01:00',
  },
};

let account: Account;
let first: Engine;
let second: Engine;
beforeAll(async () => {
  account = await startAccount();
  first = await account.startEngine({ durableTask });
  await first.runOrchestration('probeEcho', {});
  second = await account.startEngine({ durableTask });
});
afterAll(() => account?.stop());

describe("two hosts on Microsoft's engine", () => {
  it('share one sweep, started on both at once with one key', async () => {
    const recipe = sweepOf(40);
    // Each host's trials wait for the other to take one, so that neither can finish before the other polls.
    const bothAreAtWork = () =>
      [first, second].every(({ calls }) => calls.some(({ name }) => name === 'runTrial'));
    first.intercept = second.intercept = async ({ name }) => {
      if (name === 'runTrial') await vi.waitUntil(bothAreAtWork, PATIENTLY);
    };
    const [{ runId }, twin] = await Promise.all(
      [first, second].map(({ runs }) => runs.start(recipe, 'one-key')),
    );
    expect(twin.runId).toBe(runId);
    await account.expectAsEmbedded(await second.runs.waitFor(runId), recipe);

    const shares = [first, second].map((host) => trialsOf(host, runId).map(({ input }) => input.index));
    expect(Math.min(...shares.map(({ length }) => length))).toBeGreaterThan(0);
    expect(new Set(shares.flat()).size).toBe(shares.flat().length);
  });

  it('finish a sweep when the one that orchestrates it is killed halfway', async () => {
    const recipe = sweepOf(60);
    let trials = 0;
    let killed: Promise<void> | undefined;
    first.intercept = async ({ name }) => {
      if (name === 'runTrial' && ++trials === 5) await (killed = first.kill());
    };
    second.intercept = async ({ name }) => {
      if (name === 'runTrial') await vi.waitUntil(() => killed !== undefined, PATIENTLY);
    };
    const { runId } = await first.runs.start(recipe);
    await account.expectAsEmbedded(await second.runs.waitFor(runId), recipe);
    await expectAllEnded(second);

    const orchestrated = ({ calls }: Engine) => calls.some(({ input }) => input.instanceId === runId);
    expect([orchestrated(first), orchestrated(second)]).toEqual([true, true]);
    const lost = trialsOf(first, runId)
      .filter(({ output }) => !output)
      .map(({ input }) => input.index);
    expect(lost).not.toEqual([]);
    expect(trialsOf(second, runId).map(({ input }) => input.index)).toEqual(expect.arrayContaining(lost));
  });
});
