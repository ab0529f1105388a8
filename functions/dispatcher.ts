import type { InvocationContext } from '@azure/functions';
import * as df from 'durable-functions';
import { stamped } from '../orchestrations/call.js';
import { messageOf } from '../shared/errors.js';
import type { OrchestrationState } from '../shared/runs/settle.js';
import type { Dispatcher } from '../shared/runs/triggers.js';
import { getServices } from './services.js';

const HOW_IT_ENDED = new Map([
  ['Failed', 'failed'],
  ['Terminated', 'was terminated'],
  ['Canceled', 'was cancelled by the scheduler'],
  ['Completed', 'ended without a result'],
]);

const MAX_REASON_LENGTH = 500;

async function orchestrationOf(
  client: Pick<df.DurableClient, 'getStatus'>,
  instanceId: string,
): Promise<OrchestrationState> {
  try {
    const { runtimeStatus, output } = await client.getStatus(instanceId, { showInput: false });
    const how = HOW_IT_ENDED.get(runtimeStatus);
    if (how === undefined) return { state: 'alive' };
    const reason = typeof output === 'string' ? output.split('\n')[0].slice(0, MAX_REASON_LENGTH) : '';
    return {
      state: 'ended',
      cause: `Its orchestration ${how}${reason && `: ${reason.replace(/\.$/, '')}`}.`,
    };
  } catch (error) {
    // The client has no other way to say that an instance does not exist.
    if (messageOf(error).includes('replied with HTTP 404')) return { state: 'unknown' };
    throw error;
  }
}

/** Gives the logic in shared/runs its clock and its scheduler. The function must have the Durable client bound. */
export async function dispatcherFor(context: InvocationContext): Promise<Dispatcher> {
  const { store, settings, owner } = await getServices();
  const client = df.getClient(context);
  return {
    store,
    settings,
    owner,
    now: Date.now,
    warn: (message) => context.warn(message),
    orchestrationOf: (runId) => orchestrationOf(client, runId),
    launch: async (runId) =>
      void (await client.startNew('trainRun', { instanceId: runId, input: stamped({ runId }) })),
    startWatch: async (watch) => void (await client.startNew('watchTrigger', { input: watch })),
  };
}
