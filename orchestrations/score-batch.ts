import type { OrchestrationContext } from 'durable-functions';
import { callStep, failureOf, type Flow } from './call.js';
import { fanOut } from './fan-out.js';

/** From files to one file of predictions. However it ends, it leaves a record that says so. */
export function* scoreBatch(context: OrchestrationContext): Flow<object> {
  const { batchId } = context.df.getInput<{ batchId: string }>();
  try {
    const scans = yield* callStep(context, 'listBatchFiles', { batchId });
    yield* fanOut(context, 'scanBatchPartition', { batchId }, scans.count);
    const partitions = yield* callStep(context, 'planBatch', { batchId });
    yield* fanOut(context, 'scoreBatchPartition', { batchId }, partitions.count);
    return yield* callStep(context, 'completeBatch', { batchId });
  } catch (error) {
    return yield* callStep(context, 'endBatch', { batchId, failure: failureOf(error) });
  }
}
