import { app, type InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';

export const BLOB_CREATED = 'Microsoft.Storage.BlobCreated';

/** The container that each function registered by `onBlobCreated` listens to. */
export const blobSubscriptions = new Map<string, string>();

/** An event's subject is this, followed by the blob's name, which is not URL-encoded. */
export function subjectPrefix(container: string): string {
  return `/blobServices/default/containers/${container}/blobs/`;
}

/**
 * Calls the handler with `<container>/<name>` whenever a blob is created or overwritten: at least once, in no
 * set order, and again later if it throws. The blob may be gone by then. The Durable client is bound.
 *
 * This is an Event Grid trigger, because the blob trigger copies the whole blob into memory, and its way around
 * that (`sdkBinding`) needs a preview package. On Azure each function needs a subscription on the storage
 * account's system topic, created once the code is deployed:
 * - destination: `endpointType: 'AzureFunction'`, `resourceId: '<site id>/functions/<functionName>'`
 * - filter: `includedEventTypes: [BLOB_CREATED]`, `subjectBeginsWith: subjectPrefix(container)`
 *
 * The embedded host raises the same events by polling its store. `func start` raises none, but accepts them at
 * `/runtime/webhooks/eventgrid?functionName=<functionName>`.
 */
export function onBlobCreated(
  functionName: string,
  container: string,
  handler: (path: string, context: InvocationContext) => Promise<void>,
): void {
  const prefix = subjectPrefix(container);
  blobSubscriptions.set(functionName, container);
  app.eventGrid(functionName, {
    extraInputs: [df.input.durableClient()],
    handler: async (event, context) => {
      if (event.eventType !== BLOB_CREATED || !event.subject.startsWith(prefix)) return;
      // A Data Lake account announces a file when it is opened, still empty, and again when it is closed.
      if (event.data?.api === 'CreateFile' || event.subject.endsWith('/')) return;
      await handler(`${container}/${event.subject.slice(prefix.length)}`, context);
    },
  });
}
