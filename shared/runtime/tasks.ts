import { runPaths } from '../runs/paths.js';
import { activityPath, turnPath, type ActivityLog, type TurnLog } from '../runs/progress.js';
import type { ActivityRecord, CombinationProgress, Stage } from '../runs/types.js';
import { writeDocument } from '../storage/documents.js';
import { load, saveFirst, type Artifact } from './artifacts.js';
import type { ActivityContext } from './context.js';

/** A run, or the second phase that `finalFit: all` adds to it, in which the test rows are training rows too. */
export interface Scope {
  runId: string;
  phase?: 'final';
}

export interface RunContext extends ActivityContext, Scope {}

/** An artifact of this run alone, and of this phase of it. */
export function ofRun<T extends object>({ runId, phase }: Scope, name: string): Artifact<T> {
  return `${runPaths(runId).work}${phase ? `${phase}/` : ''}${name}`;
}

export const testedPhase = (run: RunContext): RunContext => ({ ...run, phase: undefined });
export const finalPhase = (run: RunContext): RunContext => ({ ...run, phase: 'final' });

export interface TaskList<Task> {
  /** The stage that the tasks belong to. */
  stage: Stage;
  /** Only the work whose output is not stored yet. */
  tasks: Task[];
  /** How many more tasks there would have been without the cache. */
  reused: number;
  /** In a list of trials, the search so far. */
  combinations?: CombinationProgress[];
  /** Tells the orchestration that the final phase has no winners yet. */
  searchAgain?: boolean;
}

export interface RunInput extends Scope {
  /** Counts the planners and single tasks of a run. The tasks of a list have their planner's number. */
  turn: number;
}

type Activity<Input, Output> = (input: Input, context: ActivityContext) => Promise<Output>;

const tasksOf = <Task>(input: RunInput): Artifact<TaskList<Task>> => ofRun(input, `tasks/${input.turn}`);

const within = (context: ActivityContext, { runId, phase }: Scope): RunContext => ({
  ...context,
  runId,
  phase,
});

/** To someone who watches the run, all of the final phase is part of the last stage. */
const shownStage = ({ phase }: Scope, stage: Stage): Stage => (phase ? 'publish' : stage);

function stopwatch(scope: Scope): (stage: Stage, label: string) => ActivityRecord {
  const started = Date.now();
  return (stage, label) => ({
    stage: shownStage(scope, stage),
    label: scope.phase ? `${label} (final fit)` : label,
    started,
    milliseconds: Date.now() - started,
  });
}

/** Makes an activity that lists tasks in storage, so that the orchestration needs nothing but their number. */
export function planner<Task>(
  stage: Stage,
  label: string,
  plan: (run: RunContext) => Promise<TaskList<Task>>,
): Activity<RunInput, { count: number; searchAgain?: boolean }> {
  return async (input, context) => {
    const stop = stopwatch(input);
    const planned = await plan(within(context, input));
    const { tasks, searchAgain, ...progress } = await saveFirst(context, tasksOf<Task>(input), planned);
    const log: TurnLog = {
      ...progress,
      // The run shows the search that its scores come from.
      combinations: input.phase ? undefined : progress.combinations,
      stage: shownStage(input, progress.stage),
      tasks: tasks.length,
      own: stop(stage, label),
    };
    await writeDocument(context.store, turnPath(input), log, { ifAbsent: true });
    return { count: tasks.length, ...(searchAgain && { searchAgain }) };
  };
}

/**
 * Makes an activity that does one task of a list, and logs it for the progress display and the report. A task that
 * saved a checkpoint instead of its output says that it is `unfinished`.
 */
export function taskRunner<Task>(
  work: (
    task: Task,
    run: RunContext,
  ) => Promise<Pick<ActivityLog, 'label' | 'scores'> & { unfinished?: boolean }>,
): Activity<RunInput & { index: number }, { unfinished?: boolean }> {
  return async (input, context) => {
    const stop = stopwatch(input);
    const { stage, tasks } = await load(context, tasksOf<Task>(input));
    const { label, scores, unfinished } = await work(tasks[input.index], within(context, input));
    const log: ActivityLog = { ...stop(stage, label), scores: input.phase ? undefined : scores };
    await writeDocument(context.store, activityPath(input), log);
    return unfinished ? { unfinished } : {};
  };
}

/** Makes an activity that a run needs just once, such as a merge. It is logged like the others. */
export function singleTask<Output extends object>(
  stage: Stage,
  label: string,
  work: (run: RunContext) => Promise<Output>,
): Activity<RunInput, Output> {
  return async (input, context) => {
    const stop = stopwatch(input);
    const output = await work(within(context, input));
    const log: TurnLog = { stage: shownStage(input, stage), own: stop(stage, label) };
    await writeDocument(context.store, turnPath(input), log, { ifAbsent: true });
    return output;
  };
}
