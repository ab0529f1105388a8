import { AsyncLocalStorage } from 'node:async_hooks';
import { threadCompute, type Compute } from '../shared/activities/compute.js';
import type { RunOwner } from '../shared/runs/owner.js';
import { readSettings, type Settings } from '../shared/settings.js';
import { openStore, storeSpecFromEnvironment } from '../shared/storage/open.js';
import type { BlobStore } from '../shared/storage/store.js';

/** What the functions work with. */
export interface Services {
  store: BlobStore;
  settings: Settings;
  compute: Compute;
  /** The process with which runs die. Absent on Azure, where they outlive any one. */
  owner?: RunOwner;
}

export function createServices(store: BlobStore, settings: Settings): Services {
  return { store, settings, compute: threadCompute(store, settings) };
}

const injected = new AsyncLocalStorage<Services>();
let fromEnvironment: Promise<Services> | undefined;

/** Functions are registered once per process; this is how each embedded host gives them its own services. */
export function withServices<T>(services: Services, invoke: () => T): T {
  return injected.run(services, invoke);
}

/** The embedded host's services, or on Azure those that the app settings describe. */
export async function getServices(): Promise<Services> {
  return (
    injected.getStore() ??
    (fromEnvironment ??= openStore(storeSpecFromEnvironment(process.env)).then((store) =>
      createServices(store, readSettings()),
    ))
  );
}
