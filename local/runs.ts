import { UserError } from '../shared/errors.js';
import { readRun, requestCancel } from '../shared/runs/lifecycle.js';
import { listRuns, type RunPage, type RunQuery } from '../shared/runs/listing.js';
import type { RunState } from '../shared/runs/types.js';
import type { BlobStore } from '../shared/storage/store.js';

/** The runs of a store, or of a deployed app. */
export interface Runs {
  list(query: RunQuery): Promise<RunPage>;
  get(runId: string): Promise<RunState>;
  /** Returns the run as it was when asked. */
  cancel(runId: string): Promise<RunState>;
}

export function runsInStore(store: BlobStore): Runs {
  const get = async (runId: string): Promise<RunState> => {
    const run = await readRun(store, runId);
    if (run) return run;
    throw new UserError(
      'unknown-run',
      `There is no run ${JSON.stringify(runId)}. It was pruned, or the id is wrong: "fanfold runs" lists them.`,
    );
  };
  return {
    list: (query) => listRuns(store, query),
    get,
    async cancel(runId) {
      const run = await get(runId);
      if (run.status === 'running') await requestCancel(store, runId);
      return run;
    },
  };
}
