// Stands in for `@azure/functions-core`, which is no package: Azure's Node worker supplies it by intercepting
// `require`, and so does this module. Import it before any module that registers a function.
import Module from 'node:module';
import path from 'node:path';

/** A value on its way between host and worker. One field is set. */
export interface TypedData {
  string?: string;
  json?: string;
  int?: number;
  double?: number;
  bytes?: Uint8Array;
  http?: {
    method?: string;
    url?: string;
    params?: Record<string, string>;
    statusCode?: string;
    headers: Record<string, string>;
    body?: TypedData | null;
  };
}

export interface Binding {
  name: string;
  type: string;
  route?: string;
  methods?: string[];
  schedule?: string;
  runOnStartup?: boolean;
}

interface FunctionMetadata {
  name: string;
  bindings: Record<string, Binding>;
}

export interface AppFunction extends FunctionMetadata {
  trigger: Binding;
  /** The Durable client input, if the function has one. */
  client: Binding | undefined;
  callback: unknown;
}

interface ProgrammingModel {
  getInvocationModel(coreContext: object): {
    getArguments(): Promise<{ context: unknown; inputs: unknown[] }>;
    invokeFunction(context: unknown, inputs: unknown[], callback: unknown): Promise<unknown>;
    getResponse(context: unknown, result: unknown): Promise<{ returnValue?: TypedData | null }>;
  };
}

const functions = new Map<string, AppFunction>();
let programmingModel: ProgrammingModel;

const core = {
  setProgrammingModel(model: ProgrammingModel): void {
    programmingModel = model;
  },
  registerFunction(metadata: FunctionMetadata, callback: unknown): void {
    // Azure ignores case in function names.
    const key = metadata.name.toLowerCase();
    if (functions.has(key)) throw new Error(`The function name "${metadata.name}" is registered twice.`);
    const bindings = Object.values(metadata.bindings);
    const trigger = bindings.find(({ type }) => type.endsWith('Trigger'))!;
    const client = bindings.find(({ type }) => type === 'durableClient');
    functions.set(key, { ...metadata, trigger, client, callback });
  },
  registerHook(): never {
    throw new Error('The embedded host does not run hooks.');
  },
};

/** Only the Durable client calls these, yet they are three quarters of the time that the SDK takes to load. */
const DEFERRED = new Set(['axios', 'validator', '@opentelemetry/api', 'lodash/cloneDeep', 'uuid']);

function deferred(load: () => unknown): unknown {
  let loaded: unknown;
  return new Proxy(() => undefined, {
    get: (_target, key): unknown => Reflect.get((loaded ??= load()) as object, key),
    apply: (_target, self, args): unknown => Reflect.apply((loaded ??= load()) as () => unknown, self, args),
  });
}

// eslint-disable-next-line @typescript-eslint/unbound-method -- it is called with its module below
const nodeRequire = Module.prototype.require;
Module.prototype.require = function (this: Module, id: string): unknown {
  if (id === '@azure/functions-core') return core;
  if (DEFERRED.has(id) && this.filename?.includes(path.join('durable-functions', 'lib', 'src'))) {
    return deferred(() => nodeRequire.call(this, id));
  }
  return nodeRequire.call(this, id);
};

/** The part of the app that a run needs. The routes and triggers take longer to load than a repeated run takes. */
export async function loadPipeline(): Promise<void> {
  await Promise.all([import('../../functions/activities.js'), import('../../functions/orchestrations.js')]);
  if (functions.size === 0) {
    throw new Error('The functions were loaded before the embedded host. Import local/host/index.js first.');
  }
}

export async function loadApp(): Promise<void> {
  await loadPipeline();
  await import('../../functions/index.js');
}

export function findFunction(name: string, triggerType: string): AppFunction {
  const found = functions.get(name.toLowerCase());
  if (found?.trigger.type === triggerType) return found;
  throw new Error(`The app has no function "${name}" with an ${triggerType}.`);
}

export function functionsWithTrigger(triggerType: string): AppFunction[] {
  return [...functions.values()].filter(({ trigger }) => trigger.type === triggerType);
}

export function currentProgrammingModel(): ProgrammingModel {
  return programmingModel;
}
