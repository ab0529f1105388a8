import type { OrchestrationContext } from 'durable-functions';
import type { RunStatus } from '../shared/runs/types.js';
import { callStep, type Flow } from './call.js';

export function* trainRun(context: OrchestrationContext): Flow<{ status: RunStatus }> {
  const { runId } = context.df.getInput<{ runId: string }>();
  const failure = { code: 'no-stages', message: 'The pipeline has no stages yet.', userError: false };
  return yield* callStep(context, 'endRun', { runId, failure });
}
