import { startHost } from './start-host.js';
import { app } from '@azure/functions';
import * as df from 'durable-functions';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeEach, describe, expect, it } from 'vitest';
import { onBlobCreated } from '../../functions/blob-events.js';
import { tempFolder } from '../support/temp-folder.js';

let announced: string[];
let ticks = 0;
beforeEach(() => {
  announced = [];
});

df.app.orchestration('linger', function* ({ df: durable }) {
  yield durable.createTimer(new Date(+durable.currentUtcDateTime + 3_600_000));
});
onBlobCreated('onInbox', 'inbox', async (blobPath, context) => {
  announced.push(blobPath);
  if (blobPath === 'inbox/flaky' && announced.length === 1) throw new Error('not now');
  if (blobPath === 'inbox/lingering') await df.getClient(context).startNew('linger');
});
app.timer('everySecond', { schedule: '* * * * * *', handler: () => void ticks++ });

const announcedBecomes = (...paths: string[]) => expect.poll(() => announced).toEqual(paths);

describe('triggers on the embedded host', () => {
  it('announce each version of a blob once, across restarts', async () => {
    const root = tempFolder();
    const first = await startHost({ root, triggers: true });
    await first.store.write('inbox/a', '1');
    await first.store.write('inbox/b', '1');
    await announcedBecomes('inbox/a', 'inbox/b');
    await first.stop();

    announced = [];
    await first.store.write('inbox/b', '2');
    mkdirSync(path.join(root, 'inbox', 'by hand'));
    writeFileSync(path.join(root, 'inbox', 'by hand', '123'), '1');
    await startHost({ root, triggers: true });
    await announcedBecomes('inbox/b', 'inbox/by hand/123');
  });

  it('announce a blob again when a restart cut off the orchestration that it started', async () => {
    const root = tempFolder();
    const first = await startHost({ root, triggers: true });
    await first.store.write('inbox/lingering', '');
    await announcedBecomes('inbox/lingering');
    await first.stop();
    await startHost({ root, triggers: true });
    await announcedBecomes('inbox/lingering', 'inbox/lingering');
  });

  it('log a failure and try again', async () => {
    const logged: string[] = [];
    const { store } = await startHost({ triggers: true, log: (_level, message) => logged.push(message) });
    await store.write('inbox/flaky', '');
    await announcedBecomes('inbox/flaky', 'inbox/flaky');
    expect(logged).toContain('onInbox failed on inbox/flaky and will try again: not now');
  });

  it('fire timers', async () => {
    ticks = 0;
    await startHost({ triggers: true });
    await expect.poll(() => ticks).toBeGreaterThan(0);
  });
});
