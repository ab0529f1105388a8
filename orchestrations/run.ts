import type { OrchestrationContext } from 'durable-functions';
import type { ActivityInput, ActivityName, ActivityOutput } from '../shared/activities/names.js';
import type { RunInput } from '../shared/runtime/tasks.js';
import { callActivity, type Flow } from './call.js';
import { fanOut, type TaskName } from './fan-out.js';

type Taking<Input> = {
  [Name in ActivityName]: ActivityInput<Name> extends Input ? Name : never;
}[ActivityName];
type TurnName = Exclude<Taking<RunInput>, TaskName>;
type PlannerName = {
  [Name in TurnName]: ActivityOutput<Name> extends { count: number } ? Name : never;
}[TurnName];

/** Tasks that a planner has listed in storage. */
interface Listed {
  turn: number;
  count: number;
}

/** The calls that the stages of one training run make. */
export class Run {
  private turns = 0;

  constructor(
    readonly context: OrchestrationContext,
    readonly runId: string,
  ) {}

  *call<Name extends TurnName>(name: Name): Flow<ActivityOutput<Name>> {
    const input: RunInput = { runId: this.runId, turn: this.turns++ };
    return yield* callActivity(this.context, name, input as ActivityInput<Name>);
  }

  *plan(planner: PlannerName): Flow<Listed> {
    const turn = this.turns;
    return { turn, count: (yield* this.call(planner)).count };
  }

  /** One activity for each listed task, in parallel. True when some saved a checkpoint, and have to go on. */
  *forEach({ turn, count }: Listed, task: Taking<RunInput> & TaskName): Flow<boolean> {
    return (yield* fanOut(this.context, task, { runId: this.runId, turn }, count)).unfinished === true;
  }

  /** Plans and runs tasks, and plans again for as long as any is unfinished. */
  *fanOut(planner: PlannerName, task: Taking<RunInput> & TaskName): Flow<void> {
    while (yield* this.forEach(yield* this.plan(planner), task));
  }
}
