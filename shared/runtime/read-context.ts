import type { ReadContext } from '../ingest/types.js';
import { readRunRequest } from '../runs/lifecycle.js';
import type { RunContext } from './tasks.js';

/** Read afresh for each task, so that SAS tokens stay out of every artifact. */
export async function readContextOf({ store, settings, runId }: RunContext): Promise<ReadContext> {
  const { access } = await readRunRequest(store, runId);
  return { store, access, partitionBytes: settings.partitionBytes };
}
