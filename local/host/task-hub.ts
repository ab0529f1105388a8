import { messageOf } from '../../shared/errors.js';
import { ActivityQueue } from './activity-queue.js';
import { findFunction } from './app-registry.js';
import { Execution, type ExecutionHost } from './execution.js';
import { toJsonText, type Invoke } from './invoke.js';
import { replay } from './replay.js';

/** What Azure is free to do, on demand, for tests. */
export interface Disturbances {
  /** Runs activities in a seeded random order. */
  shuffleSeed?: number;
  /** Runs every activity twice, one call `after` the other or `alongside` it, and keeps the second result. */
  repeatActivities?: 'after' | 'alongside';
  /** Retries a failed activity at once. */
  skipRetryDelays?: boolean;
}

/** As the Durable client reads it. */
export interface InstanceStatus {
  name: string;
  instanceId: string;
  runtimeStatus: 'Running' | 'Completed' | 'Failed' | 'Terminated';
  createdTime: string;
  lastUpdatedTime: string;
  input: unknown;
  output: unknown;
  customStatus: unknown;
}

export interface Instance {
  status: InstanceStatus;
  /** The orchestrator's output. It rejects if the orchestrator fails or the host stops. */
  result: Promise<unknown>;
  stop: AbortController;
}

interface Parent {
  instanceId: string;
  lane: string;
}

const ENDED_INSTANCES_KEPT = 2000;

/** The orchestrations of one embedded host. They live in memory: what outlasts the process is in the store. */
export class TaskHub {
  private readonly running = new Map<string, Instance>();
  private readonly ended = new Map<string, Instance>();
  private readonly queue: ActivityQueue;
  private closed = false;

  constructor(
    private readonly invoke: Invoke,
    private readonly version: string,
    workers: number,
    private readonly disturbances: Disturbances = {},
  ) {
    // One more than there are threads, so that a thread that finishes finds its next step waiting.
    this.queue = new ActivityQueue(workers + 1, disturbances.shuffleSeed);
  }

  find(instanceId: string): Instance | undefined {
    return this.running.get(instanceId) ?? this.ended.get(instanceId);
  }

  runningInstances(): Instance[] {
    return [...this.running.values()];
  }

  /** As on Azure, an id that is running is refused, and one that has ended starts over. */
  start(name: string, instanceId: string, input: unknown, parent?: Parent): Instance {
    findFunction(name, 'orchestrationTrigger');
    if (this.closed) throw new Error('The host has stopped.');
    if (this.running.has(instanceId)) throw new Error(`An instance with ID '${instanceId}' already exists.`);
    const now = new Date().toISOString();
    const status: InstanceStatus = {
      name,
      instanceId,
      runtimeStatus: 'Running',
      createdTime: now,
      lastUpdatedTime: now,
      input: input ?? null,
      output: null,
      customStatus: null,
    };
    const stop = new AbortController();
    const instance = { status, stop, result: this.drive(status, stop.signal, parent) };
    const end = (runtimeStatus: InstanceStatus['runtimeStatus'], output: unknown): void => {
      Object.assign(status, { runtimeStatus, output, lastUpdatedTime: new Date().toISOString() });
      this.running.delete(instanceId);
      this.ended.set(instanceId, instance);
      if (this.ended.size > ENDED_INSTANCES_KEPT) this.ended.delete(this.ended.keys().next().value!);
    };
    instance.result.then(
      (output) => end('Completed', output),
      (error) => end(stop.signal.aborted ? 'Terminated' : 'Failed', messageOf(error)),
    );
    this.ended.delete(instanceId);
    this.running.set(instanceId, instance);
    return instance;
  }

  /** Abandons every orchestration, as a crash would. */
  close(): void {
    this.closed = true;
    for (const { stop } of this.running.values()) stop.abort(new Error('The host has stopped.'));
  }

  private async drive(status: InstanceStatus, stopped: AbortSignal, parent?: Parent): Promise<unknown> {
    const { name, instanceId } = status;
    const lane = parent?.lane ?? instanceId;
    const host: ExecutionHost = {
      skipRetryDelays: this.disturbances.skipRetryDelays,
      replay: async (history) => {
        const request = { instanceId, parentInstanceId: parent?.instanceId, input: status.input, history };
        const state = await replay(this.invoke, name, request);
        status.customStatus = state.customStatus ?? status.customStatus;
        status.lastUpdatedTime = new Date().toISOString();
        return state;
      },
      runActivity: (activity, input) =>
        this.queue.run(lane, () => {
          stopped.throwIfAborted();
          return this.runActivity(activity, input);
        }),
      runChild: async (child, childId, input) =>
        JSON.stringify(await this.start(child, childId, input, { instanceId, lane }).result),
    };
    for (;;) {
      const ending = await new Execution(host, this.version, stopped).run();
      if ('output' in ending) return ending.output;
      status.input = ending.continueWith ?? null;
    }
  }

  private async runActivity(name: string, input: unknown): Promise<string> {
    const activity = findFunction(name, 'activityTrigger');
    const string = typeof input === 'string' ? input : JSON.stringify(input ?? null);
    const call = async (): Promise<string> => toJsonText(await this.invoke(activity, { string }));
    const { repeatActivities } = this.disturbances;
    if (!repeatActivities) return call();
    const first = call().catch(() => undefined);
    if (repeatActivities === 'after') await first;
    return call().finally(() => first);
  }
}
