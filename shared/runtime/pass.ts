import { save, tryLoad, type Artifact } from './artifacts.js';
import type { ActivityContext } from './context.js';

/** The blocks or partitions of a table. */
export interface Parts<Part> {
  count: number;
  read: (index: number) => Promise<Part>;
}

/** One part at a time, with the next already on its way. */
export async function* readInTurn<Part>(
  context: ActivityContext,
  { count, read }: Parts<Part>,
  first = 0,
): AsyncGenerator<Part> {
  let next: Promise<Part> | undefined;
  for (let index = first; index < count; index++) {
    const current = await (next ?? read(index));
    next = index + 1 < count ? read(index + 1) : undefined;
    // Its failure is met at the next turn, unless the reader stops before that.
    next?.catch(() => undefined);
    context.checkCancelled();
    yield current;
  }
}

export interface Pass<State extends object, Part> {
  parts: Parts<Part>;
  /** Plain data, of a size that does not grow with the table. */
  start: State;
  add: (state: State, part: Part) => void;
  /** Named by all that determines the state. Null for a pass that must end in this activity. */
  checkpoint: Artifact<{ done: number; state: State }> | null;
}

/**
 * Adds every part to a state, in order. Once the activity has run long enough it saves a checkpoint and gives null.
 * The task's output is then still missing, so its planner lists it again, and the next activity goes on from there.
 */
export async function runPass<State extends object, Part>(
  context: ActivityContext,
  { parts, start, add, checkpoint }: Pass<State, Part>,
): Promise<State | null> {
  const earlier = checkpoint && parts.count > 1 ? await tryLoad(context, checkpoint) : null;
  const progress = earlier ?? { done: 0, state: start };
  for await (const part of readInTurn(context, parts, progress.done)) {
    add(progress.state, part);
    if (++progress.done < parts.count && checkpoint && context.isOverdue()) {
      await save(context, checkpoint, progress);
      return null;
    }
  }
  return progress.state;
}
