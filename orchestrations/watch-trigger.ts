import type { OrchestrationContext } from 'durable-functions';
import type { Watch } from '../shared/runs/triggers.js';
import { callWithClient, type Flow } from './call.js';

/** Keeps the history short, however the quiet period is set. The timer takes over from there. */
const MAX_LOOKS = 300;

/**
 * Looks at one recipe's uploads or schedule at the moments that fall between two ticks of the timer. On Azure Storage a
 * durable timer fires up to a second early; such a look starts nothing, and asks for the same moment again.
 */
export function* watchTrigger(context: OrchestrationContext): Flow<{ looks: number }> {
  const { recipe, trigger, from, until } = context.df.getInput<Watch>();
  let at: number | null = from;
  let looks = 0;
  for (; at !== null && at < until && looks < MAX_LOOKS; looks++) {
    // eslint-disable-next-line no-restricted-globals -- converts a recorded time, and reads no clock
    yield context.df.createTimer(new Date(at));
    ({ at } = yield* callWithClient(context, 'lookAtTrigger', { recipe, trigger }));
  }
  return { looks };
}
