import * as df from 'durable-functions';
import {
  ACTIVITY_NAMES,
  type ActivityInput,
  type ActivityName,
  type ActivityOutcome,
} from '../shared/activities/names.js';
import { messageOf } from '../shared/errors.js';
import { ORCHESTRATION_VERSION } from '../shared/orchestration-version.js';
import { getServices } from './services.js';

/** Tells an orchestration of an older version to start again. */
const UPGRADED: ActivityOutcome<never> = {
  failure: { code: 'upgraded', message: 'Fanfold was upgraded while this ran.', userError: false },
};
/** These only record a failure, which is the same in every version. */
const VERSIONLESS: ActivityName[] = ['endRun', 'endBatch'];

// Only version 1 calls it.
df.app.activity('planRun', { handler: () => UPGRADED });

for (const name of ACTIVITY_NAMES) {
  df.app.activity(name, {
    handler: async (input: ActivityInput<ActivityName> & { version?: number }) => {
      if (input.version !== ORCHESTRATION_VERSION && !VERSIONLESS.includes(name)) return UPGRADED;
      const { compute } = await getServices();
      try {
        return await compute.run(name, input);
      } catch (error) {
        // Anything but an Error with a message would leave the orchestration running for ever.
        throw new Error(messageOf(error), { cause: error });
      }
    },
  });
}
