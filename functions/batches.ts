import type { InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';
import { stamped } from '../orchestrations/call.js';
import type { BatchStarter } from '../shared/batch/start.js';
import { onBlobCreated } from './blob-events.js';
import { dispatcherFor } from './dispatcher.js';
import { startDueDeliveries } from './notify.js';

/** The function must have the Durable client bound. */
export async function batchStarterFor(context: InvocationContext): Promise<BatchStarter> {
  const client = df.getClient(context);
  return {
    ...(await dispatcherFor(context)),
    launchBatch: async (batchId) =>
      void (await client.startNew('scoreBatch', { instanceId: batchId, input: stamped({ batchId }) })),
  };
}

onBlobCreated('onScoreUpload', 'score', async (path, context) => {
  const { startUploadedBatch } = await import('../shared/batch/start.js');
  await startUploadedBatch(await batchStarterFor(context), path);
  // The file may have been refused.
  await startDueDeliveries(context);
});
