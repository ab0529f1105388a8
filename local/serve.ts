import { createServices } from '../functions/services.js';
import { recorderOf } from '../shared/monitor/recorder.js';
import { deliverBeforeExit } from '../shared/notify/due.js';
import { activeSlots } from '../shared/runs/admission.js';
import { afterCutOff } from '../shared/runs/cut-off.js';
import { abandonRun, readRunRecord } from '../shared/runs/lifecycle.js';
import { startHeartbeat, type RunOwner } from '../shared/runs/owner.js';
import type { Settings } from '../shared/settings.js';
import type { BlobStore } from '../shared/storage/store.js';
import { startEmbeddedHost, type EmbeddedHostOptions } from './host/index.js';
import { logFaults } from './host/invoke.js';

export interface ServerOptions extends Pick<EmbeddedHostOptions, 'log'> {
  store: BlobStore;
  settings: Settings;
  /** 0 takes any free port. */
  port: number;
}

export interface Server {
  url: string;
  /** Runs that are still going end as failed. Those of uploads and schedules start again with the next server. */
  stop(): Promise<void>;
}

async function abandonRunsOf(store: BlobStore, owner: RunOwner): Promise<void> {
  for (const { runId, recipe } of await activeSlots(store)) {
    const record = await readRunRecord(store, runId);
    if (record?.owner?.id !== owner.id) continue;
    const message = `The server was stopped first. ${afterCutOff(record)}`;
    await abandonRun(store, { ...record, recipe }, { code: 'process-ended', message });
  }
}

/** The whole app on the embedded host: the API, the dashboard and the triggers. */
export async function startServer({
  store,
  settings,
  port,
  log = logFaults,
}: ServerOptions): Promise<Server> {
  // A store that cannot be reached should fail now, not at the first request.
  await activeSlots(store);
  const heartbeat = startHeartbeat(store);
  const services = { ...createServices(store, settings), owner: heartbeat.owner };
  const host = await startEmbeddedHost({ services, port, triggers: true, log });
  return {
    url: host.url,
    async stop() {
      await host.stop();
      await recorderOf(store, settings).flush();
      await services.compute.close();
      await abandonRunsOf(store, heartbeat.owner);
      await deliverBeforeExit({
        store,
        settings,
        now: Date.now,
        log: (line) => log('information', line),
        warn: (line) => log('warning', line),
      });
      await heartbeat.stop();
    },
  };
}
