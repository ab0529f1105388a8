import { UserError } from '../errors.js';
import type { Recipe } from '../recipe/schema.js';
import { contentKey } from '../storage/content-key.js';
import type { BlobStore } from '../storage/store.js';
import { BusyError } from './admission.js';
import { MAX_ATTEMPTS, wasCutOff } from './cut-off.js';
import { fingerprintInputs } from './inputs.js';
import { readRunRecord, readStanding, type RunStanding } from './lifecycle.js';
import {
  readLastRun,
  recordRefusal,
  relyOnLastRun,
  startRun,
  type AutomaticTrigger,
  type Starter,
} from './start.js';
import { loadRecipe, type RecipeBlob } from './stored-recipes.js';

type Inspection = { inputs: string } & ({ recipe: Recipe } | { error: UserError });

async function inspect(starter: Starter, blob: RecipeBlob): Promise<Inspection> {
  try {
    const recipe = await loadRecipe(starter.store, blob);
    return { recipe, inputs: await fingerprintInputs(starter, recipe) };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { error, inputs: contentKey(blob.etag, error.code) };
  }
}

/** Whether a run on the very same inputs left something to try again. */
function isWorthRepeating(run: RunStanding | null, trigger: AutomaticTrigger): boolean {
  if (run?.status === 'failed') return !run.error.userError;
  // Whoever cancels a run does not want the files that it was reading to start another.
  return run?.status === 'cancelled' && trigger === 'schedule';
}

async function attemptOf(store: BlobStore, runId: string): Promise<number> {
  return (await readRunRecord(store, runId))?.attempt ?? 1;
}

/**
 * Starts a stored recipe, unless its last run had the same recipe and files. Any number of machines may call this at
 * once: they derive one idempotency key, and a recipe's automatic runs never overlap.
 */
export async function startIfChanged(
  starter: Starter,
  blob: RecipeBlob,
  trigger: AutomaticTrigger,
): Promise<'done' | 'busy'> {
  const { store } = starter;
  const last = await readLastRun(store, blob.name);
  const { inputs, ...found } = await inspect(starter, blob);
  // Reading a run also ends it if its process has died, which frees its slot.
  const lastRun = last && (await readStanding(store, last.runId, starter.now()));
  const isRepeat = last?.inputs === inputs;
  if (isRepeat && !isWorthRepeating(lastRun, trigger)) {
    if (lastRun?.status === 'running' && lastRun.trigger === 'http')
      await relyOnLastRun(store, blob.name, last.runId, trigger);
    return 'done';
  }

  const idempotencyKey = `automatic ${blob.name} ${inputs} after ${last?.runId}`;
  if ('error' in found) {
    await recordRefusal(starter, { recipe: blob.name, trigger, inputs, idempotencyKey, ...found });
    return 'done';
  }
  const attempt = isRepeat && wasCutOff(lastRun) ? (await attemptOf(store, last.runId)) + 1 : 1;
  try {
    await startRun(starter, {
      ...found,
      trigger,
      attempt,
      inputs,
      idempotencyKey,
      idempotentRequest: inputs,
    });
    return 'done';
  } catch (error) {
    if (error instanceof BusyError) return 'busy';
    throw error;
  }
}

/** Starts a recipe again if its last run was cut off, and nobody but an upload or a schedule is there to do so. */
export async function restartIfCutOff(starter: Starter, blob: RecipeBlob): Promise<void> {
  const { store } = starter;
  const last = await readLastRun(store, blob.name);
  const run = last && (await readStanding(store, last.runId, starter.now()));
  if (!last || !run || !wasCutOff(run)) return;
  const trigger = run.trigger === 'upload' || run.trigger === 'schedule' ? run.trigger : last.standsFor;
  if (trigger && (await attemptOf(store, run.runId)) < MAX_ATTEMPTS)
    await startIfChanged(starter, blob, trigger);
}
