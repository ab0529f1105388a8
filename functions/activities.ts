import * as df from 'durable-functions';
import { messageOf } from '../shared/errors.js';
import { STEPS, type StepInput, type StepName } from '../shared/pipeline/steps.js';
import { getServices } from './services.js';

for (const name of Object.keys(STEPS) as StepName[]) {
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
