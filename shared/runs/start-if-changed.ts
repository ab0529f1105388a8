import { UserError } from '../errors.js';
import type { Recipe } from '../recipe/schema.js';
import { contentKey } from '../storage/content-key.js';
import { BusyError } from './admission.js';
import { fingerprintInputs } from './inputs.js';
import { readStanding, type RunStanding } from './lifecycle.js';
import { readLastRun, recordRefusal, startRun, type Starter } from './start.js';
import { loadRecipe, type RecipeBlob } from './stored-recipes.js';

type AutomaticTrigger = 'upload' | 'schedule';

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
  if (last?.inputs === inputs && !isWorthRepeating(lastRun, trigger)) return 'done';

  const idempotencyKey = `automatic ${blob.name} ${inputs} after ${last?.runId}`;
  if ('error' in found) {
    await recordRefusal(starter, { recipe: blob.name, trigger, inputs, idempotencyKey, ...found });
    return 'done';
  }
  try {
    await startRun(starter, { ...found, trigger, inputs, idempotencyKey, idempotentRequest: inputs });
    return 'done';
  } catch (error) {
    if (error instanceof BusyError) return 'busy';
    throw error;
  }
}
