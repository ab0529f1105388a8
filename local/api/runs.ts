import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunPage, RunQuery } from '../../shared/runs/listing.js';
import type { RunningRun, RunResult, RunState } from '../../shared/runs/types.js';
import { apiPath, type ApiClient } from './client.js';

const FIRST_POLL_MS = 100;
const MAX_POLL_MS = 2000;

/** The run routes, typed. */
export class RunsApi {
  constructor(private readonly client: ApiClient) {}

  /** @param body A recipe, or `{ recipe: name }`. */
  start(body: object, idempotencyKey: string = randomUUID()): Promise<RunState> {
    return this.client.call('POST', 'runs', { json: body, headers: { 'Idempotency-Key': idempotencyKey } });
  }

  list(query: RunQuery): Promise<RunPage> {
    return this.client.call('GET', 'runs', { query: { ...query } });
  }

  get(runId: string): Promise<RunState> {
    return this.client.call('GET', apiPath('runs', runId));
  }

  cancel(runId: string): Promise<RunState> {
    return this.client.call('POST', apiPath('runs', runId, 'cancel'));
  }

  /** Polls, ever more slowly, until the run ends. */
  async waitFor(runId: string, onProgress?: (run: RunningRun) => void): Promise<RunResult> {
    for (let pause = FIRST_POLL_MS; ; pause = Math.min(1.2 * pause, MAX_POLL_MS)) {
      const run = await this.get(runId);
      if (run.status !== 'running') return run;
      onProgress?.(run);
      await sleep(pause);
    }
  }
}
