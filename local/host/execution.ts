import { randomUUID } from 'node:crypto';
import { messageOf } from '../../shared/errors.js';
import {
  ActionType,
  EventType,
  type Action,
  type HistoryEvent,
  type OrchestratorState,
  type RetryPolicy,
} from './replay.js';

/** What an execution needs from its host. Results are JSON text. */
export interface ExecutionHost {
  replay(history: HistoryEvent[]): Promise<OrchestratorState>;
  runActivity(name: string, input: unknown): Promise<string>;
  runChild(name: string, instanceId: string, input: unknown): Promise<string>;
  skipRetryDelays?: boolean;
}

export type Ending = { output: unknown } | { continueWith: unknown };

type Settle = (succeeded: boolean) => void;

const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

/** Cancelling a timer changes its action afterwards, and rightly so. */
const fingerprint = (action: Action): string => JSON.stringify(action).replaceAll(/"isCanceled":\w+/g, '');

function retryDelay(policy: RetryPolicy, attempt: number): number {
  const delay = policy.firstRetryIntervalInMilliseconds * (policy.backoffCoefficient ?? 1) ** (attempt - 1);
  return Math.min(delay, policy.maxRetryIntervalInMilliseconds ?? Infinity);
}

/**
 * One pass through an orchestrator, up to its end or its `continueAsNew`, by the rules of Microsoft's engine.
 *
 * The SDK and the host never exchange task ids: both count from 0, in history order. So results wait in an inbox,
 * and whatever one causes, be it a retry or the next `yield`, takes its id before the next result is recorded.
 * The orchestrator is replayed only when the action it waits for has settled, not after every result.
 */
export class Execution {
  private readonly id = randomUUID().replaceAll('-', '');
  private readonly history: HistoryEvent[] = [];
  private readonly performed: string[] = [];
  private readonly inbox: { event: HistoryEvent; then: () => void }[] = [];
  private readonly timers = new Set<NodeJS.Timeout>();
  private nextTaskId = 0;
  private wake = (): void => undefined;

  constructor(
    private readonly host: ExecutionHost,
    private readonly version: string,
    private readonly stopped: AbortSignal,
  ) {}

  async run(): Promise<Ending> {
    const interrupt = (): void => this.wake();
    this.stopped.addEventListener('abort', interrupt);
    try {
      this.startEpisode();
      this.history.push({ EventType: EventType.executionStarted, Version: this.version });
      for (;;) {
        const state = await this.host.replay(this.history);
        const fresh = this.newActions(state.actions[0]);
        for (const action of fresh) {
          if (action.actionType === ActionType.continueAsNew) return { continueWith: action.input };
          await this.perform(action);
        }
        if (state.error) throw new Error(state.error);
        if (state.isDone) return { output: state.output ?? null };
        if (fresh.length === 0)
          throw new Error('The orchestrator is stuck. It may throw only Errors with a message.');
      }
    } finally {
      this.stopped.removeEventListener('abort', interrupt);
      this.timers.forEach(clearTimeout);
    }
  }

  /** Stricter than Azure, which compares names but not inputs. */
  private newActions(actions: Action[]): Action[] {
    const changed = this.performed.findIndex((known, i) => !actions[i] || fingerprint(actions[i]) !== known);
    if (changed < 0) return actions.slice(this.performed.length);
    const [before, after] = [this.performed[changed], JSON.stringify(actions[changed] ?? null)];
    throw new Error(
      `The orchestrator is not deterministic: yield ${changed + 1} was ${before.slice(0, 200)}, but on replay ${after.slice(0, 200)}.`,
    );
  }

  private startEpisode(): void {
    this.history.push({ EventType: EventType.orchestratorStarted, Timestamp: new Date().toISOString() });
  }

  private async perform(action: Action): Promise<void> {
    this.stopped.throwIfAborted();
    this.performed.push(fingerprint(action));
    let settled = false;
    this.schedule(action, () => (settled = true));
    while (!settled) {
      if (this.inbox.length === 0) await new Promise<void>((resolve) => (this.wake = resolve));
      this.stopped.throwIfAborted();
      const { event, then } = this.inbox.shift()!;
      then();
      // The clock must advance before the event on which the orchestrator resumes.
      if (settled) this.startEpisode();
      this.history.push(event);
    }
  }

  private deliver(event: HistoryEvent, then: () => void): void {
    this.inbox.push({ event, then });
    this.wake();
  }

  private schedule(action: Action, settle: Settle): void {
    switch (action.actionType) {
      case ActionType.activity:
      case ActionType.child:
        return this.call(action, settle);
      case ActionType.activityWithRetry:
      case ActionType.childWithRetry:
        return this.callWithRetry(action, 1, settle);
      case ActionType.timer:
        return this.startTimer(Date.parse(action.fireAt), () => settle(true));
      case ActionType.any:
        return action.compoundActions.forEach((part) => this.schedule(part, settle));
      case ActionType.all: {
        // The engine waits for every part, even after one has failed.
        let open = action.compoundActions.length;
        return action.compoundActions.forEach((part) =>
          this.schedule(part, () => --open === 0 && settle(true)),
        );
      }
      default:
        throw new Error(`The embedded host does not support Durable actions of type ${action.actionType}.`);
    }
  }

  private call({ actionType, functionName, instanceId, input }: Action, settle: Settle): void {
    const id = this.nextTaskId++;
    const isChild = actionType === ActionType.child || actionType === ActionType.childWithRetry;
    const [completed, failed, kind] = isChild
      ? [EventType.childCompleted, EventType.childFailed, 'Orchestrator']
      : [EventType.taskCompleted, EventType.taskFailed, 'Activity'];
    const result = isChild
      ? this.host.runChild(functionName, instanceId ?? `${this.id}:${id}`, input)
      : this.host.runActivity(functionName, input);
    result.then(
      (Result) => this.deliver({ EventType: completed, TaskScheduledId: id, Result }, () => settle(true)),
      (error) => {
        const Reason = `${kind} function '${functionName}' failed: ${messageOf(error)}`;
        this.deliver({ EventType: failed, TaskScheduledId: id, Reason, Details: '' }, () => settle(false));
      },
    );
  }

  private callWithRetry(action: Action, attempt: number, settle: Settle): void {
    const policy = action.retryOptions!;
    this.call(action, (succeeded) => {
      if (succeeded) return settle(true);
      // Even the last failure is followed by a timer, and the SDK raises the error only once it has fired.
      if (attempt >= policy.maxNumberOfAttempts) return this.startTimer(Date.now(), () => settle(false));
      const again = (): void => this.callWithRetry(action, attempt + 1, settle);
      this.startTimer(Date.now() + (this.host.skipRetryDelays ? 0 : retryDelay(policy, attempt)), again);
    });
  }

  private startTimer(fireAt: number, then: () => void): void {
    const id = this.nextTaskId++;
    const check = (): void => {
      const remaining = fireAt - Date.now();
      if (remaining <= 0) this.deliver({ EventType: EventType.timerFired, TimerId: id }, then);
      else this.timers.add(setTimeout(check, Math.min(remaining, LONGEST_TIMEOUT_MS)));
    };
    check();
  }
}
