import * as df from 'durable-functions';
import { describe, expect, it } from 'vitest';
import { getServices } from '../../functions/services.js';
import type { EmbeddedHostOptions } from '../../local/host/index.js';
import { startHost } from './start-host.js';

let registered = 0;
function activity(
  handler: (input: never, context: never) => unknown,
  extraInputs: df.DurableClientInput[] = [],
) {
  const name = `activity${registered++}`;
  df.app.activity(name, { handler, extraInputs });
  return name;
}
function orchestration(body: (durable: df.DurableOrchestrationContext) => Generator) {
  const name = `orchestration${registered++}`;
  df.app.orchestration(name, (context) => body(context.df));
  return name;
}
const run = async (name: string, input?: unknown, options?: Partial<EmbeddedHostOptions>) =>
  (await startHost(options)).runOrchestration(name, 'instance', input);
const range = (length: number) => Array.from({ length }, (_, i) => i);
const fanOut = (name: string, count: number) =>
  orchestration(function* (durable) {
    return yield durable.Task.all(range(count).map((n) => durable.callActivity(name, { n })));
  });

const square = activity(({ n }) => n * n);
const broken = activity(() => {
  throw new Error('disk on fire');
});

describe('orchestrations on the embedded host', () => {
  it('replays once per yield, not once per result', async () => {
    let replays = 0;
    const sum = orchestration(function* (durable) {
      replays++;
      const squares = yield durable.Task.all(range(500).map((n) => durable.callActivity(square, { n })));
      return yield durable.callActivity(square, { n: squares[durable.getInput()] });
    });
    expect(await run(sum, 3)).toBe(81);
    expect(replays).toBe(3);
  });

  it.each([1, 2, 3])(
    'keeps ids in step through retries in a shuffled fan-out (seed %i)',
    async (shuffleSeed) => {
      const attempts = range(20).fill(0);
      const flaky = activity(({ n }) => {
        if (attempts[n]++ < n % 3) throw new Error('not yet');
        return n;
      });
      const retried = orchestration(function* (durable) {
        const retry = new df.RetryOptions(1, 3);
        const all = yield durable.Task.all(
          range(20).map((n) => durable.callActivityWithRetry(flaky, retry, { n })),
        );
        return [all, yield durable.callActivity(square, { n: 7 })];
      });
      expect(await run(retried, null, { shuffleSeed })).toEqual([range(20), 49]);
      expect(attempts).toEqual(range(20).map((n) => 1 + (n % 3)));
    },
  );

  it('raises the cause once the retries are spent, and can go on', async () => {
    const caught = orchestration(function* (durable) {
      try {
        yield durable.callActivityWithRetry(broken, new df.RetryOptions(1, 2));
      } catch (error) {
        return [(error as Error).message, yield durable.callActivity(square, { n: 2 })];
      }
    });
    expect(await run(caught)).toEqual([expect.stringContaining('disk on fire'), 4]);
  });

  it("passes on a child's result, and its failure", async () => {
    const parent = orchestration(function* (durable) {
      return yield durable.callSubOrchestrator(durable.getInput<{ child: string }>().child);
    });
    expect(await run(parent, { child: fanOut(square, 3) })).toEqual([0, 1, 4]);
    await expect(run(parent, { child: fanOut(broken, 3) })).rejects.toThrow('disk on fire');
    await expect(run(parent, { child: 'misspelt' })).rejects.toThrow('no function "misspelt"');
  });

  it('advances the clock past a timer, and continues as new', async () => {
    const countdown = orchestration(function* (durable) {
      const { left, late } = durable.getInput<{ left: number; late: boolean[] }>();
      if (left === 0) return { late, version: durable.version };
      const due = new Date(+durable.currentUtcDateTime + 5);
      yield durable.createTimer(due);
      durable.continueAsNew({ left: left - 1, late: [...late, durable.currentUtcDateTime >= due] });
    });
    const version = expect.stringMatching(/^\d/);
    expect(await run(countdown, { left: 2, late: [] })).toEqual({ late: [true, true], version });
  });

  it('does not wait for a timer that lost a race', async () => {
    const race = orchestration(function* (durable) {
      const timer = durable.createTimer(new Date(+durable.currentUtcDateTime + 3_600_000));
      const winner = yield durable.Task.any([timer, durable.callActivity(square, { n: 3 })]);
      timer.cancel();
      return winner.result;
    });
    expect(await run(race)).toBe(9);
  });

  it('fails an orchestrator that is not deterministic, or that would hang on Azure', async () => {
    let counter = 0;
    const unsteady = orchestration(function* (durable) {
      yield durable.callActivity(square, { n: counter++ });
    });
    const throwsText = orchestration(function* (durable) {
      yield durable.callActivity(square, { n: 1 });
      throw 'text';
    });
    await expect(run(unsteady)).rejects.toThrow('not deterministic: yield 1');
    await expect(run(throwsText)).rejects.toThrow('stuck');
  });

  it('gives each of several hosts its own services', async () => {
    const whereAmI = fanOut(
      activity(async () => (await getServices()).store.spec),
      1,
    );
    const hosts = [await startHost(), await startHost()];
    const specs = await Promise.all(hosts.map((host) => host.runOrchestration(whereAmI, 'same-id', null)));
    expect(specs).toEqual(hosts.map(({ store }) => [store.spec]));
  });

  it('bounds the activities in flight, yet lets another run past a blocked sweep', async () => {
    let started = 0;
    const blocked = activity(() => new Promise(() => started++));
    const host = await startHost();
    const sweep = host.runOrchestration(fanOut(blocked, 1000), 'sweep', null).catch((error) => error.message);
    await expect.poll(() => started).toBe(3);
    expect(await host.runOrchestration(fanOut(square, 3), 'small', null)).toEqual([0, 1, 4]);
    expect(started).toBe(3);
    await host.stop();
    expect(await sweep).toBe('The host has stopped.');
  });

  it('shuffles and repeats activities on request', async () => {
    const orderWith = async (options: Partial<EmbeddedHostOptions>) => {
      const order: number[] = [];
      const note = activity(({ n }) => order.push(n));
      await run(fanOut(note, 10), null, options);
      return order;
    };
    const shuffled = await orderWith({ shuffleSeed: 5 });
    expect(await orderWith({})).toEqual(range(10));
    expect(shuffled).not.toEqual(range(10));
    expect(await orderWith({ shuffleSeed: 5 })).toEqual(shuffled);
    for (const repeatActivities of ['after', 'alongside'] as const) {
      expect((await orderWith({ repeatActivities })).sort()).toEqual(range(10).flatMap((n) => [n, n]));
    }
  });

  it('serves the Durable client, and nobody else', async () => {
    const waiting = orchestration(function* (durable) {
      durable.setCustomStatus({ stage: 'waiting' });
      yield durable.createTimer(new Date(+durable.currentUtcDateTime + 3_600_000));
    });
    const useClient = activity(
      async (_input, context) => {
        const client = df.getClient(context);
        const start = () => client.startNew(waiting, { instanceId: 'once', input: { a: 1 } });
        const { origin } = new URL(context.extraInputs.get(df.input.durableClient()).rpcBaseUrl);
        return {
          id: await start(),
          again: await start().catch((error) => error.message),
          status: await client.getStatus('once'),
          unknown: await client.getStatus('none').catch((error) => error.message),
          outsider: (await fetch(`${origin}/durabletask/instances/once`)).status,
        };
      },
      [df.input.durableClient()],
    );
    expect(await run(fanOut(useClient, 1))).toMatchObject([
      {
        id: 'once',
        again: expect.stringContaining('already exists'),
        status: { runtimeStatus: 'Running', input: { a: 1 }, customStatus: { stage: 'waiting' } },
        unknown: expect.stringContaining('404'),
        outsider: 403,
      },
    ]);
  });
});
