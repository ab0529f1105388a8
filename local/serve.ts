import { createServices } from '../functions/services.js';
import { activeSlots } from '../shared/runs/admission.js';
import { abandonRun, readRunRecord } from '../shared/runs/lifecycle.js';
import { startHeartbeat, type RunOwner } from '../shared/runs/owner.js';
import type { Settings } from '../shared/settings.js';
import type { BlobStore } from '../shared/storage/store.js';
import { startEmbeddedHost, type EmbeddedHostOptions } from './host/index.js';

export interface ServerOptions extends Pick<EmbeddedHostOptions, 'log'> {
  store: BlobStore;
  settings: Settings;
  /** 0 takes any free port. */
  port: number;
}

export interface Server {
  url: string;
  /** Runs that are still going end as failed. */
  stop(): Promise<void>;
}

async function abandonRunsOf(store: BlobStore, owner: RunOwner): Promise<void> {
  const message = 'The server was stopped first. Start the run again: finished trials are reused.';
  for (const { runId, recipe } of await activeSlots(store)) {
    const record = await readRunRecord(store, runId);
    if (record?.owner?.id !== owner.id) continue;
    await abandonRun(store, { ...record, recipe }, { code: 'process-ended', message });
  }
}

/** The whole app on the embedded host: the API, the dashboard and the triggers. */
export async function startServer({ store, settings, port, log }: ServerOptions): Promise<Server> {
  // A store that cannot be reached should fail now, not at the first request.
  await activeSlots(store);
  const heartbeat = startHeartbeat(store);
  const services = { ...createServices(store, settings), owner: heartbeat.owner };
  const host = await startEmbeddedHost({ services, port, triggers: true, log });
  return {
    url: host.url,
    async stop() {
      await host.stop();
      await services.compute.close();
      await abandonRunsOf(store, heartbeat.owner);
      await heartbeat.stop();
    },
  };
}
