import * as df from 'durable-functions';
import { messageOf } from '../shared/errors.js';
import { STEP_NAMES, type StepInput, type StepName } from '../shared/activities/steps.js';
import { getServices } from './services.js';

for (const name of STEP_NAMES) {
  df.app.activity(name, {
    handler: async (input: StepInput<StepName>) => {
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
