import { startEmbeddedHost, type EmbeddedHostOptions } from '../../local/host/index.js';
import { onTestFinished } from 'vitest';
import { createServices } from '../../functions/services.js';
import { readSettings } from '../../shared/settings.js';
import { openStore } from '../../shared/storage/open.js';
import { tempFolder } from '../support/temp-folder.js';

/** An embedded host on a new folder, or on `root`, that stops when the test ends. */
export async function startHost({
  root = tempFolder(),
  ...options
}: Partial<EmbeddedHostOptions> & { root?: string } = {}) {
  const store = await openStore({ kind: 'folder', root });
  const services = createServices(store, readSettings({ FANFOLD_WORKERS: '2' }));
  const host = await startEmbeddedHost({ services, ...options });
  onTestFinished(async () => {
    await host.stop();
    await services.compute.close();
  });
  return { ...host, store };
}
