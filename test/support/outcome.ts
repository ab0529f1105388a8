import { modelPath } from '../../shared/registry/paths.js';
import type { RunResult } from '../../shared/runs/types.js';
import { readDocument } from '../../shared/storage/documents.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { essence } from './training.js';

/** The essence of a run that must have succeeded, with its stored models, as plain JSON. */
export async function outcomeOf(store: BlobStore, run: RunResult) {
  if (run.status !== 'succeeded') throw new Error(`The run ${run.status}: ${run.error.message}`);
  const models = Object.entries(run.models).map(async ([name, model]) => {
    const file = await readDocument(store, modelPath(name, model.version));
    return essence({ rows: run.rows, models: [model], file });
  });
  return JSON.parse(JSON.stringify({ trials: run.trials.total, models: await Promise.all(models) }));
}
