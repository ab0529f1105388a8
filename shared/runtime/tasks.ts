import { runPaths } from '../runs/paths.js';
import { activityPath, batchPath, type ActivityLog, type BatchLog } from '../runs/progress.js';
import type { ActivityRecord, CombinationProgress, Stage } from '../runs/types.js';
import { writeDocument } from '../storage/documents.js';
import { load, saveFirst, type Artifact } from './artifacts.js';
import type { StepContext } from './context.js';

export interface RunContext extends StepContext {
  runId: string;
}

/** An artifact of this run alone. */
export function ofRun<T extends object>({ runId }: { runId: string }, name: string): Artifact<T> {
  return `${runPaths(runId).work}${name}`;
}

export interface Batch<Task> {
  /** The stage that the tasks belong to. */
  stage: Stage;
  /** Only the work whose output is not stored yet. */
  tasks: Task[];
  /** How many more tasks there would have been without the cache. */
  reused: number;
  /** True when the planner must be asked again after these tasks. */
  more?: boolean;
  /** In a batch of trials, the search so far. */
  combinations?: CombinationProgress[];
}

export interface PlannerInput {
  runId: string;
  /** Counts the batches of a run. */
  batch: number;
}

export type Planner = (
  input: PlannerInput,
  context: StepContext,
) => Promise<{ count: number; more: boolean }>;
export type TaskRunner = (input: PlannerInput & { index: number }, context: StepContext) => Promise<object>;

const tasksOf = <Task>(input: PlannerInput): Artifact<Batch<Task>> => ofRun(input, `tasks/${input.batch}`);

function stopwatch(): (stage: Stage, label: string) => ActivityRecord {
  const started = Date.now();
  return (stage, label) => ({ stage, label, started, milliseconds: Date.now() - started });
}

/** Makes a step that lists tasks in storage, so that the orchestration needs nothing but their number. */
export function planner<Task>(
  stage: Stage,
  label: string,
  plan: (run: RunContext) => Promise<Batch<Task>>,
): Planner {
  return async (input, context) => {
    const stop = stopwatch();
    const planned = await plan({ ...context, runId: input.runId });
    const { tasks, more = false, ...progress } = await saveFirst(context, tasksOf<Task>(input), planned);
    const log: BatchLog = { ...progress, tasks: tasks.length, planning: stop(stage, label) };
    await writeDocument(context.store, batchPath(input), log, { ifAbsent: true });
    return { count: tasks.length, more };
  };
}

/** Makes a step that does one task of a batch, and logs it for the progress display and the report. */
export function taskRunner<Task>(
  work: (task: Task, run: RunContext) => Promise<Pick<ActivityLog, 'label' | 'scores'>>,
): TaskRunner {
  return async (input, context) => {
    const stop = stopwatch();
    const { stage, tasks } = await load(context, tasksOf<Task>(input));
    const { label, scores } = await work(tasks[input.index], { ...context, runId: input.runId });
    const log: ActivityLog = { ...stop(stage, label), scores };
    await writeDocument(context.store, activityPath(input), log);
    return {};
  };
}
