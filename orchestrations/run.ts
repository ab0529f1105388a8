import type { OrchestrationContext } from 'durable-functions';
import type { ActivityInput, ActivityName, ActivityOutput } from '../shared/activities/names.js';
import type { RunInput, Scope } from '../shared/runtime/tasks.js';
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
  /** Of a final phase, known once its cleaning is planned. */
  searchesAgain = false;

  constructor(
    readonly context: OrchestrationContext,
    readonly runId: string,
    private readonly phase?: Scope['phase'],
    /** Shared by the phases. */
    private readonly turns = { taken: 0 },
  ) {}

  /** The same run, with its test rows among the training rows. */
  finalPhase(): Run {
    return new Run(this.context, this.runId, 'final', this.turns);
  }

  private inputAt(turn: number): RunInput {
    return { runId: this.runId, turn, ...(this.phase && { phase: this.phase }) };
  }

  *call<Name extends TurnName>(name: Name): Flow<ActivityOutput<Name>> {
    const input = this.inputAt(this.turns.taken++);
    return yield* callActivity(this.context, name, input as ActivityInput<Name>);
  }

  *plan(planner: PlannerName): Flow<Listed> {
    const turn = this.turns.taken;
    const { count, searchAgain }: { count: number; searchAgain?: boolean } = yield* this.call(planner);
    if (searchAgain) this.searchesAgain = true;
    return { turn, count };
  }

  /** One activity for each listed task, in parallel. True when some saved a checkpoint, and have to go on. */
  *forEach({ turn, count }: Listed, task: Taking<RunInput> & TaskName): Flow<boolean> {
    return (yield* fanOut(this.context, task, this.inputAt(turn), count)).unfinished === true;
  }

  /** Plans and runs tasks, and plans again for as long as any is unfinished. */
  *fanOut(planner: PlannerName, task: Taking<RunInput> & TaskName): Flow<void> {
    while (yield* this.forEach(yield* this.plan(planner), task));
  }
}
