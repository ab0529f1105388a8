import type { BlobStore } from '../../shared/storage/store.js';

const OPERATIONS = ['read', 'stat', 'write', 'writeStream', 'list', 'listFolders', 'delete'] as const;

/** `lost reply`: the operation takes effect, and then fails. The others fail before it does anything. */
export type Fault = 'throttled' | 'timed out' | 'lost reply';
export type FaultPlan = (operation: (typeof OPERATIONS)[number], path: string) => Fault | undefined;

/** The store as it looks once the Azure SDK's own retries are spent. */
export function faultyStore(store: BlobStore, plan: FaultPlan): BlobStore {
  const operations = OPERATIONS.map((operation) => [
    operation,
    async (path: string, ...rest: unknown[]) => {
      const fault = plan(operation, path);
      const perform = () => Reflect.apply(store[operation], store, [path, ...rest]);
      if (!fault) return perform();
      if (fault === 'lost reply') await perform();
      throw new Error(`injected: ${fault}`);
    },
  ]);
  return {
    spec: store.spec,
    locate: (path: string) => store.locate(path),
    ...Object.fromEntries(operations),
  };
}
