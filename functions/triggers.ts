import { app } from '@azure/functions';
import * as df from 'durable-functions';
import type { ClientActivities } from '../orchestrations/call.js';
import { watchTrigger } from '../orchestrations/watch-trigger.js';
import { onBlobCreated } from './blob-events.js';
import { dispatcherFor } from './dispatcher.js';
import { startDueDeliveries } from './notify.js';

const triggers = (): Promise<typeof import('../shared/runs/triggers.js')> =>
  import('../shared/runs/triggers.js');

onBlobCreated('onUpload', 'uploads', async (path, context) =>
  (await triggers()).onUpload(await dispatcherFor(context), path),
);

onBlobCreated('onRecipe', 'recipes', async (path, context) =>
  (await triggers()).onRecipe(await dispatcherFor(context), path),
);

app.timer('onTick', {
  schedule: '0 * * * * *',
  // A tick starts only what is due, so an extra one is harmless, and after downtime it catches up at once.
  runOnStartup: true,
  useMonitor: false,
  extraInputs: [df.input.durableClient()],
  handler: async (_timer, context) => {
    const dispatcher = await dispatcherFor(context);
    await (await triggers()).onTick(dispatcher);
    await (await import('../shared/monitor/drift-watch.js')).watchDrift(dispatcher);
    await startDueDeliveries(context);
  },
});

df.app.orchestration('watchTrigger', watchTrigger);

type Look = ClientActivities['lookAtTrigger'];

df.app.activity('lookAtTrigger', {
  extraInputs: [df.input.durableClient()],
  handler: async (watch: Look['input'], context): Promise<Look['output']> => {
    const at = await (await triggers()).look(await dispatcherFor(context), watch);
    // The last look may have refused the run.
    if (at === null) await startDueDeliveries(context);
    return { at };
  },
});
