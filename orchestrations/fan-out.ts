import type { OrchestrationContext } from 'durable-functions';
import type { ActivityInput, ActivityName } from '../shared/activities/names.js';
import type { RunFailure } from '../shared/runs/types.js';
import { ActivityFailure, activityTask, failureOf, stamped, valueOf, type Flow } from './call.js';

/** Every replay ships the whole history, so one orchestration is kept to a few hundred tasks. */
const TASKS_PER_GROUP = 250;
const GROUPS_AT_ONCE = 8;

/** The activities that do one of many numbered tasks. */
export type TaskName = {
  [Name in ActivityName]: ActivityInput<Name> extends { index: number } ? Name : never;
}[ActivityName];

interface Group {
  /** The activity's name. */
  step: string;
  input: object;
  from: number;
  to: number;
}

/** Whether any task saved a checkpoint instead of its output. */
interface Progress {
  unfinished?: boolean;
}

/**
 * The sub-orchestration behind `fanOut`. After a failure it schedules nothing more: siblings may still be retrying,
 * and their timers would take the ids of any new task.
 */
export function* runTaskGroup(
  context: OrchestrationContext,
): Flow<Progress & { failure: RunFailure | null }> {
  const { step, input, from, to } = context.df.getInput<Group>();
  const tasks = Array.from({ length: to - from }, (_, offset) =>
    activityTask(context, step, { ...input, index: from + offset }),
  );
  try {
    const outcomes = (yield context.df.Task.all(tasks)) as unknown[];
    return {
      failure: null,
      unfinished: outcomes.map(valueOf<Progress>).some(({ unfinished }) => unfinished),
    };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

/** @param orchestration The name under which `runTaskGroup` is called. */
export function* inGroups(
  context: OrchestrationContext,
  orchestration: string,
  { step, input, to: count }: Omit<Group, 'from'>,
): Flow<Progress> {
  let unfinished = false;
  for (let from = 0; from < count;) {
    const groups = [];
    for (; from < count && groups.length < GROUPS_AT_ONCE; from += TASKS_PER_GROUP) {
      const group: Group = { step, input, from, to: Math.min(from + TASKS_PER_GROUP, count) };
      groups.push(context.df.callSubOrchestrator(orchestration, group));
    }
    for (const group of (yield context.df.Task.all(groups)) as (Progress & {
      failure: RunFailure | null;
    })[]) {
      if (group.failure) throw new ActivityFailure(group.failure);
      unfinished ||= group.unfinished === true;
    }
  }
  return { unfinished };
}

/** Calls an activity with every index below `count`, in parallel, and throws the first failure. Results go to storage. */
export function* fanOut<Name extends TaskName>(
  context: OrchestrationContext,
  name: Name,
  input: Omit<ActivityInput<Name>, 'index'>,
  count: number,
): Flow<Progress> {
  // A lone task has no sibling to wait for, so it is spared the queue hops of a sub-orchestration.
  if (count === 1) return valueOf(yield activityTask(context, name, stamped({ ...input, index: 0 })));
  return yield* inGroups(context, 'runTaskGroup', { step: name, input: stamped(input), to: count });
}
