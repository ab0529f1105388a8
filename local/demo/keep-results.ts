import { modelPath } from '../../shared/registry/paths.js';
import { runPaths } from '../../shared/runs/paths.js';
import type { SucceededRun } from '../../shared/runs/types.js';
import { writeDocument } from '../../shared/storage/documents.js';
import type { BlobStore } from '../../shared/storage/store.js';

const KEPT = ['recipes/', 'runs/', 'models/'];

/** Copies the recipe, the run and the models to another store. Returns the run, with its locations there. */
export async function keepResults(run: SucceededRun, from: BlobStore, to: BlobStore): Promise<SucceededRun> {
  for (const container of KEPT) {
    for (const { path } of await from.list(container)) {
      const blob = await from.read(path);
      if (blob) await to.write(path, blob.bytes);
    }
  }
  const paths = runPaths(run.runId);
  const kept = structuredClone(run);
  kept.report = to.locate(paths.report);
  kept.rejectedRows &&= to.locate(paths.rejected);
  for (const [name, model] of Object.entries(kept.models))
    model.path = to.locate(modelPath(name, model.version));
  await writeDocument(to, paths.result, kept);
  return kept;
}
