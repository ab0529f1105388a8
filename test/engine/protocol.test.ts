import { randomUUID } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startEmbeddedHost, type EmbeddedHost } from '../../local/host/index.js';
import { createServices } from '../../functions/services.js';
import { startAzurite, type Azurite } from '../../local/azurite.js';
import { readHostConfig } from '../../local/host/host-config.js';
import { readSettings } from '../../shared/settings.js';
import { openStore } from '../../shared/storage/open.js';
import { tempFolder } from '../support/temp-folder.js';
import { startEngine, type Engine } from './engine.js';
import './probes.js';

let azurite: Azurite;
let engine: Engine;
let embedded: EmbeddedHost;

beforeAll(async () => {
  azurite = await startAzurite({ services: ['blob', 'queue', 'table'] });
  engine = await startEngine(azurite);
  const store = await openStore({ kind: 'folder', root: tempFolder() });
  embedded = await startEmbeddedHost({ services: createServices(store, readSettings()) });
});
afterAll(() => Promise.all([engine?.kill(), embedded?.stop(), azurite?.stop()]));

const hosts = {
  "Microsoft's engine": (name: string, input: object) => engine.runOrchestration(name, input),
  'the embedded host': (name: string, input: object) => embedded.runOrchestration(name, randomUUID(), input),
};
const version = readHostConfig().durableTask.defaultVersion;

describe.concurrent.each(Object.entries(hosts))('the replay protocol on %s', (host, run) => {
  it('carries JSON unchanged, also past the size of a queue message', async () => {
    const value = {
      text: 'é"\n😀',
      date: '2024-03-10T02:30:00.000+01:00',
      tiny: 1e-300,
      third: 1 / 3,
      none: null,
    };
    const large = { ...value, filler: 'x'.repeat(100_000) };
    expect(await run('probeEcho', value)).toEqual({ value, attempts: 1, version });
    expect(await run('probeEcho', large)).toEqual({ value: large, attempts: 1, version });
  });

  it('fails with the cause once the retries are spent', async () => {
    await expect(run('probeFailure', {})).rejects.toThrow('attempt 3 failed');
  });

  it('keeps task ids in step through retries in a fan-out', async () => {
    expect(await run('probeRetries', {})).toEqual([
      ...[1, 2, 3, 2].map((attempts, value) => ({ value, attempts })),
      { value: 'after', attempts: 1 },
    ]);
  });

  it("passes on a child's result and a child's failure", async () => {
    expect(await run('probeChildren', {})).toEqual({
      child: { value: { child: true }, attempts: 1, version },
      cause: 'attempt 3 failed',
    });
  });

  it('waits for timers and continues as new', async () => {
    // The engine's timer is a queue message, whose delay the Storage SDK rounds down to whole seconds.
    const mostMsEarly = host === 'the embedded host' ? 0 : 1000;
    const inTime = expect.toSatisfy((msEarly) => msEarly <= mostMsEarly);
    expect(await run('probeCountdown', { left: 2, early: [] })).toEqual({ early: [inTime, inTime], version });
  });
});

it("Microsoft's engine runs an instance of an older version, whose children get the current one", async () => {
  expect(await engine.runOrchestration('probeEcho', {}, '0')).toMatchObject({ version: '0' });
  expect(await engine.runOrchestration('probeChildren', {}, '0')).toMatchObject({ child: { version } });
});
