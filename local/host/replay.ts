// The protocol between Microsoft's Durable extension and the SDK: a history goes in, all actions so far come out.
import { messageOf } from '../../shared/errors.js';
import { findFunction } from './app-registry.js';
import type { Invoke } from './invoke.js';

export const EventType = {
  executionStarted: 0,
  taskCompleted: 5,
  taskFailed: 6,
  childCompleted: 8,
  childFailed: 9,
  timerFired: 11,
  orchestratorStarted: 12,
} as const;

export const ActionType = {
  activity: 0,
  activityWithRetry: 1,
  child: 2,
  childWithRetry: 3,
  continueAsNew: 4,
  timer: 5,
  any: 11,
  all: 12,
} as const;

export interface HistoryEvent {
  EventType: number;
  Timestamp?: string;
  Version?: string;
  TaskScheduledId?: number;
  TimerId?: number;
  /** JSON text. */
  Result?: string;
  Reason?: string;
  Details?: string;
}

export interface RetryPolicy {
  firstRetryIntervalInMilliseconds: number;
  maxNumberOfAttempts: number;
  backoffCoefficient?: number;
  maxRetryIntervalInMilliseconds?: number;
}

/** One `yield`. Which fields are set depends on the type. */
export interface Action {
  actionType: number;
  functionName: string;
  input?: unknown;
  instanceId?: string;
  retryOptions?: RetryPolicy;
  fireAt: string;
  compoundActions: Action[];
}

export interface OrchestratorState {
  isDone: boolean;
  actions: [Action[]];
  output?: unknown;
  error?: string;
  customStatus?: unknown;
}

export interface ReplayRequest {
  instanceId: string;
  parentInstanceId?: string;
  input: unknown;
  history: HistoryEvent[];
}

/** Version 2 has compound actions. Later ones add long timers and entities, which the app does not use. */
const SCHEMA_V2 = 1;
/** A failing orchestrator rejects, with its state after this marker in the message. */
const STATE_MARKER = '$OutOfProcData$:';

export async function replay(
  invoke: Invoke,
  name: string,
  request: ReplayRequest,
): Promise<OrchestratorState> {
  const orchestrator = findFunction(name, 'orchestrationTrigger');
  const json = JSON.stringify({ isReplaying: false, upperSchemaVersion: SCHEMA_V2, ...request });
  try {
    return JSON.parse((await invoke(orchestrator, { json }))!.json!) as OrchestratorState;
  } catch (error) {
    const message = messageOf(error);
    const marker = message.indexOf(STATE_MARKER);
    if (marker < 0) throw error;
    return JSON.parse(message.slice(marker + STATE_MARKER.length)) as OrchestratorState;
  }
}
