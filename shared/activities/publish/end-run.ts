import { finishRun, readRunRequest } from '../../runs/lifecycle.js';
import type { RunFailure, RunStatus } from '../../runs/types.js';
import type { ActivityContext } from '../../runtime/context.js';

/** Records why a run stopped short. */
export async function endRun(
  { runId, failure }: { runId: string; failure: RunFailure },
  { store }: ActivityContext,
): Promise<{ status: RunStatus }> {
  const { recipe, trigger, startedAt } = await readRunRequest(store, runId);
  const { status } = await finishRun(store, {
    runId,
    status: failure.code === 'cancelled' ? 'cancelled' : 'failed',
    recipe: recipe.name,
    trigger,
    startedAt,
    finishedAt: new Date().toISOString(),
    error: failure,
  });
  return { status };
}
