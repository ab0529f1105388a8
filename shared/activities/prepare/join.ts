import { nextTasks } from '../../joins/schedule.js';
import { runJoinTask, type JoinTask } from '../../joins/tasks.js';
import type { JoinContext, JoinPlan } from '../../joins/types.js';
import { load, saveFirst } from '../../runtime/artifacts.js';
import { readContextOf } from '../../runtime/read-context.js';
import { planner, taskRunner, type RunContext } from '../../runtime/tasks.js';
import { sourceOf } from '../artifacts/input.js';
import { joinOutcomesOf } from '../artifacts/joins.js';

async function open(run: RunContext): Promise<{ plan: JoinPlan; context: JoinContext }> {
  const { joins } = await load(run, sourceOf(run));
  const reading = await readContextOf(run);
  const { workerMemoryBytes, activitySeconds } = run.settings;
  // A query cannot save a checkpoint. Only the app's activities are cut off, not those of a run from the command line.
  const seconds = reading.access.localRoot === null ? activitySeconds : Infinity;
  const context = { ...reading, memoryBytes: workerMemoryBytes, seconds, checkCancelled: run.checkCancelled };
  return { plan: joins as JoinPlan, context };
}

/** Lists the next step of every join. Once there is none, it keeps how they went. */
export const planJoins = planner<JoinTask>('plan', 'Plan the joins', async (run) => {
  const { plan, context } = await open(run);
  const { tasks, outcomes } = await nextTasks(plan, context);
  if (tasks.length === 0) await saveFirst(run, joinOutcomesOf(run), outcomes);
  return { stage: 'scan', tasks, reused: 0 };
});

export const joinPartition = taskRunner<JoinTask>(async (task, run) => {
  const { plan, context } = await open(run);
  await runJoinTask(plan, task, context);
  return { label: `${plan.joins[task.join].table}: ${task.step}` };
});
