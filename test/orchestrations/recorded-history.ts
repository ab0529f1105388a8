import path from 'node:path';
import type { Action, OrchestratorState, ReplayRequest } from '../../local/host/replay.js';

/** One file for each orchestration version, with one history on each line. */
export const HISTORIES = path.join(import.meta.dirname, 'histories');
export const historyFile = (version: string) => path.join(HISTORIES, `${version}.jsonl`);

/** The last replay of one orchestration on Microsoft's engine. */
export interface RecordedHistory {
  title: string;
  name: string;
  request: ReplayRequest;
  expected: ReturnType<typeof commitmentsOf>;
}

/** The delay of a retry may change freely, but its number of attempts decides which ids later tasks get. */
function outline({
  actionType,
  functionName,
  input,
  instanceId,
  retryOptions,
  compoundActions,
}: Action): object {
  const attempts = retryOptions?.maxNumberOfAttempts;
  return { actionType, functionName, input, instanceId, attempts, parts: compoundActions?.map(outline) };
}

/** What new code must still do for an instance that older code began. */
export function commitmentsOf({ isDone, output, actions }: OrchestratorState): object {
  return JSON.parse(JSON.stringify({ isDone, output, actions: actions[0].map(outline) }));
}
