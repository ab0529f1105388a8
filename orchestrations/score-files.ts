import type { OrchestrationContext } from 'durable-functions';
import { callActivity, failureOf, type Flow } from './call.js';
import { fanOut } from './fan-out.js';
import { deliver } from './notify.js';
import { scoreFilesOfVersion1 } from './version-1.js';

/** From files to one file of predictions. However it ends, it leaves a record that says so. */
export function* scoreFiles(context: OrchestrationContext): Flow<object> {
  const { batchId, version } = context.df.getInput<{ batchId: string; version?: number }>();
  const ended = version === undefined && (yield* scoreFilesOfVersion1(context, batchId));
  if (ended) return ended;

  const outcome = yield* score(context, batchId);
  yield* deliver(context, batchId);
  return outcome;
}

function* score(context: OrchestrationContext, batchId: string): Flow<object> {
  try {
    const scans = yield* callActivity(context, 'listBatchFiles', { batchId });
    yield* fanOut(context, 'scanBatchPartition', { batchId }, scans.count);
    const partitions = yield* callActivity(context, 'planBatch', { batchId });
    yield* fanOut(context, 'scoreBatchPartition', { batchId }, partitions.count);
    return yield* callActivity(context, 'completeBatch', { batchId });
  } catch (error) {
    return yield* callActivity(context, 'endBatch', { batchId, failure: failureOf(error) });
  }
}
