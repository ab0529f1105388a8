import { loadApp, loadPipeline } from './app-registry.js';
import type { Services } from '../../functions/services.js';
import type { ClientEndpoint } from './client-endpoint.js';
import { readHostConfig } from './host-config.js';
import { createInvoker, logFaults, type Log } from './invoke.js';
import { TaskHub, type Disturbances } from './task-hub.js';

export interface EmbeddedHostOptions extends Disturbances {
  /** They stay the caller's: close `services.compute` after stopping the host. */
  services: Services;
  /** Serves the HTTP functions on loopback. 0 takes any free port. */
  port?: number;
  /** Runs the timer and blob triggers. */
  triggers?: boolean;
  /** Receives what the functions log. By default warnings and errors go to standard error. */
  log?: Log;
}

export interface EmbeddedHost {
  /** Such as `http://127.0.0.1:7071`. Empty when no port was asked for. */
  url: string;
  /** Resolves to the orchestrator's output. Rejects if it fails, or if the host is stopped first. */
  runOrchestration(name: string, instanceId: string, input: unknown): Promise<unknown>;
  /** Abandons the orchestrations that are running, as a crash would. */
  stop(): Promise<void>;
}

/** Runs the Functions app in this process. Several hosts may run at once, each with its own services. */
export async function startEmbeddedHost(options: EmbeddedHostOptions): Promise<EmbeddedHost> {
  const { services, port, triggers, log = logFaults } = options;
  await (port === undefined && !triggers ? loadPipeline() : loadApp());

  // The servers and triggers are loaded on demand: `fanfold train` needs none of them.
  let endpoint: Promise<ClientEndpoint> | undefined;
  const clientBinding = async (): Promise<string> => {
    endpoint ??= import('./client-endpoint.js').then((module) => module.serveClientEndpoint(hub, log));
    return (await endpoint).binding;
  };
  const invoke = createInvoker(services, clientBinding, log);
  const hub = new TaskHub(
    invoke,
    readHostConfig().durableTask.defaultVersion,
    services.settings.workers,
    options,
  );

  const server =
    port === undefined
      ? undefined
      : await (await import('./http-triggers.js')).serveHttpTriggers(port, invoke, log);
  const sources: { stop(): Promise<void> }[] = server ? [server] : [];
  if (triggers) {
    const { startBlobTriggers } = await import('./blob-triggers.js');
    const { startTimerTriggers } = await import('./timer-triggers.js');
    const volatileWork = (): Promise<unknown>[] => hub.runningInstances().map(({ result }) => result);
    sources.push(startBlobTriggers({ store: services.store, invoke, log, volatileWork }));
    sources.push(startTimerTriggers(invoke, log));
  }

  return {
    url: server?.url ?? '',
    runOrchestration: async (name, instanceId, input) => hub.start(name, instanceId, input).result,
    async stop() {
      await Promise.all(sources.map((source) => source.stop()));
      hub.close();
      await (await endpoint)?.stop();
    },
  };
}
