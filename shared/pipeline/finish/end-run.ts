import { UserError } from '../../errors.js';
import { readCatalog } from '../../registry/catalog.js';
import { finishRun, readRunRequest } from '../../runs/lifecycle.js';
import type { RunFailure, RunStatus } from '../../runs/types.js';
import type { BlobStore } from '../../storage/store.js';
import type { StepContext } from '../context.js';

/** Each model is published whole, but one after the other, so storage can fail a run that has published some. */
async function publishedBy(store: BlobStore, runId: string, names: string[]): Promise<string[]> {
  const published = [];
  for (const name of names) {
    const record = (await readCatalog(store, name))?.versions.find((version) => version.runId === runId);
    if (record) published.push(`${name}@${record.version}`);
  }
  return published;
}

/** Records why a run stopped short. */
export async function endRun(
  { runId, failure }: { runId: string; failure: RunFailure },
  { store }: StepContext,
): Promise<{ status: RunStatus }> {
  const { recipe, trigger, startedAt } = await readRunRequest(store, runId);
  const names = recipe.models.map(({ name }) => name);
  // A damaged catalog may be the very cause, and must not keep it from being recorded.
  const published = await publishedBy(store, runId, names).catch((error) => {
    if (error instanceof UserError) return [];
    throw error;
  });
  const note = ` It had already published ${published.join(', ')}. Start it again to finish the rest.`;
  const { status } = await finishRun(store, {
    runId,
    status: failure.code === 'cancelled' ? 'cancelled' : 'failed',
    recipe: recipe.name,
    trigger,
    startedAt,
    finishedAt: new Date().toISOString(),
    error:
      published.length > 0 ? { ...failure, message: failure.message.replace(/\.?$/, '.') + note } : failure,
  });
  return { status };
}
