import type { OrchestrationContext } from 'durable-functions';
import type { RunStatus } from '../shared/runs/types.js';
import { callActivity, failureOf, type Flow } from './call.js';
import { deliver } from './notify.js';
import { Run } from './run.js';
import { evaluate, fitOnAllRows, prepare, publish, refit, search } from './stages.js';
import { trainRunOfVersion1 } from './version-1.js';

/** From files to published models. However it ends, it leaves a result that says so, and tells of it. */
export function* trainRun(context: OrchestrationContext): Flow<{ status: RunStatus }> {
  const { runId, version } = context.df.getInput<{ runId: string; version?: number }>();
  const ended = version === undefined && (yield* trainRunOfVersion1(context, runId));
  if (ended) return ended;

  const outcome = yield* train(context, runId);
  yield* deliver(context, runId);
  return outcome;
}

function* train(context: OrchestrationContext, runId: string): Flow<{ status: RunStatus }> {
  const run = new Run(context, runId);
  try {
    const { finalFit } = yield* prepare(run);
    yield* search(run);
    yield* refit(run);
    yield* evaluate(run);
    if (finalFit) yield* fitOnAllRows(run);
    return yield* publish(run);
  } catch (error) {
    return yield* callActivity(context, 'endRun', { runId, failure: failureOf(error) });
  }
}
