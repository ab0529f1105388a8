import { randomUUID } from 'node:crypto';
import { withServices, type Services } from '../../functions/services.js';
import { currentProgrammingModel, type AppFunction, type TypedData } from './app-registry.js';

/** `level` is one of Azure's: trace, debug, information, warning, error or critical. */
export type Log = (level: string, message: string) => void;

/** Calls a function with its trigger's value, and returns its result as Azure's host would receive it. */
export type Invoke = (target: AppFunction, trigger: TypedData) => Promise<TypedData | null>;

export const logFaults: Log = (level, message) => {
  if (['warning', 'error', 'critical'].includes(level)) console.error(message);
};

/**
 * Takes the steps of Azure's Node worker, so that the SDK's own code converts inputs and outputs.
 * @param clientBinding Gives the JSON text from which the SDK builds a Durable client.
 */
export function createInvoker(services: Services, clientBinding: () => Promise<string>, log: Log): Invoke {
  return async (target, trigger) => {
    const inputData = [{ name: target.trigger.name, data: trigger }];
    if (target.client) inputData.push({ name: target.client.name, data: { string: await clientBinding() } });
    const model = currentProgrammingModel().getInvocationModel({
      invocationId: randomUUID(),
      metadata: target,
      request: { inputData },
      log: (level: string, _category: string, message: string) => log(level, message),
    });
    const { context, inputs } = await model.getArguments();
    const result = await withServices(services, () => model.invokeFunction(context, inputs, target.callback));
    return (await model.getResponse(context, result)).returnValue ?? null;
  };
}

/** An activity's result as it is kept in a history. */
export function toJsonText(data: TypedData | null): string {
  return data?.json ?? JSON.stringify(data?.string ?? data?.int ?? data?.double ?? null);
}
