import { messageOf } from '../errors.js';
import { lookAtSchedule } from './schedule-trigger.js';
import { redactSecrets } from './secrets.js';
import { settleActiveRuns, type Supervisor } from './settle.js';
import { restartIfCutOff } from './start-if-changed.js';
import type { Starter } from './start.js';
import { findRecipeBlob, listRecipeBlobs, recipeNameOf, type RecipeBlob } from './stored-recipes.js';
import { claimUploadWatch, lookAtUploads, pendingSignal, signalUpload } from './upload-trigger.js';
import { recipeFedBy } from './uploads.js';

// All that must happen is recorded in the store, and the timer looks at all of it once a minute. Whatever cannot wait
// for the next tick gets a watch: a short orchestration that looks again at the right moments. Looks are idempotent,
// so a watch that is lost costs only time, and one that is doubled costs only a look.

export interface Watch {
  recipe: string;
  trigger: 'upload' | 'schedule';
  /** When to look first, and when to leave the rest to the timer, in milliseconds since the epoch. */
  from: number;
  until: number;
}

/** What the triggers need of the host. */
export interface Dispatcher extends Starter, Supervisor {
  startWatch(watch: Watch): Promise<void>;
  warn(message: string): void;
}

const TICK_MS = 60_000;
/** A tick can come a moment early, and must not take itself for the next one. */
const TICK_TOLERANCE_MS = 2000;

/** @returns When to look again, or null if there is no need. */
export async function look(
  starter: Starter,
  { recipe, trigger }: Pick<Watch, 'recipe' | 'trigger'>,
): Promise<number | null> {
  if (trigger === 'upload') return lookAtUploads(starter, recipe);
  const blob = await findRecipeBlob(starter.store, recipe);
  return blob && lookAtSchedule(starter, blob);
}

async function watchUploads(dispatcher: Dispatcher, recipe: string, from: number | null): Promise<void> {
  if (from === null) return;
  const until = await claimUploadWatch(dispatcher, recipe, TICK_MS);
  if (until !== null) await dispatcher.startWatch({ recipe, trigger: 'upload', from, until });
}

async function followSchedule(dispatcher: Dispatcher, blob: RecipeBlob): Promise<void> {
  const nextTick = (Math.floor((dispatcher.now() + TICK_TOLERANCE_MS) / TICK_MS) + 1) * TICK_MS;
  const from = await lookAtSchedule(dispatcher, blob);
  if (from === null || from >= nextTick) return;
  await dispatcher.startWatch({ recipe: blob.name, trigger: 'schedule', from, until: nextTick });
}

/** One broken recipe must not stop the rest. */
async function isolate(dispatcher: Dispatcher, subject: string, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    dispatcher.warn(redactSecrets(`Skipped ${subject}: ${messageOf(error)}`));
  }
}

/** A blob was written in `uploads`. */
export async function onUpload(dispatcher: Dispatcher, path: string): Promise<void> {
  const recipe = recipeFedBy(path);
  if (recipe === null) return;
  await signalUpload(dispatcher.store, recipe);
  await watchUploads(dispatcher, recipe, dispatcher.now());
}

/** A blob was written in `recipes`. Its schedule may be due before the next tick. */
export async function onRecipe(dispatcher: Dispatcher, path: string): Promise<void> {
  const name = recipeNameOf(path);
  const blob = name && (await findRecipeBlob(dispatcher.store, name));
  if (blob) await isolate(dispatcher, blob.path, () => followSchedule(dispatcher, blob));
}

/** Ends the runs that have died, and starts those that are due or were cut off. */
export async function onTick(dispatcher: Dispatcher): Promise<void> {
  await isolate(dispatcher, 'the check for dead runs', () => settleActiveRuns(dispatcher));
  for (const blob of await listRecipeBlobs(dispatcher.store)) {
    await isolate(dispatcher, blob.path, async () => {
      await watchUploads(dispatcher, blob.name, await lookAtUploads(dispatcher, blob.name));
      // Files that are still arriving will start a run of their own.
      if (!(await pendingSignal(dispatcher.store, blob.name))) await restartIfCutOff(dispatcher, blob);
      await followSchedule(dispatcher, blob);
    });
  }
}
