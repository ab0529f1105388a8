import { ORCHESTRATION_VERSION } from '../orchestration-version.js';

/** Where a run keeps its files. Everything under `work` is scaffolding, not part of the stored format. */
export function runPaths(
  runId: string,
): Record<
  'folder' | 'request' | 'secrets' | 'recipe' | 'cancel' | 'result' | 'report' | 'rejected' | 'work',
  string
> {
  const folder = `runs/${runId}/`;
  return {
    folder,
    request: `${folder}request.json`,
    /** SAS tokens, deleted when the run ends. */
    secrets: `${folder}secrets.json`,
    recipe: `${folder}recipe.yaml`,
    /** Its existence asks the run to stop. */
    cancel: `${folder}cancel.json`,
    result: `${folder}result.json`,
    report: `${folder}report.html`,
    rejected: `${folder}rejected.csv`,
    /** By version, so that a run which an upgrade starts again meets nothing of its first try. */
    work: `cache/runs/${runId}/v${ORCHESTRATION_VERSION}/`,
  };
}
