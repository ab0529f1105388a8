import { Cron } from 'croner';
import type { Recipe } from '../recipe/schema.js';
import { contentKey } from '../storage/content-key.js';
import { readDocument, writeDocument } from '../storage/documents.js';
import { startIfChanged } from './start-if-changed.js';
import type { Starter } from './start.js';
import { loadRecipe, type RecipeBlob } from './stored-recipes.js';
import { pendingSignal } from './upload-trigger.js';
import { listUploads, readsOnlyUploads } from './uploads.js';

type Schedule = NonNullable<Recipe['schedule']>;

interface ScheduleState {
  /** A hash of the schedule that `handledThrough` is about. */
  schedule: string;
  /** Every occurrence up to this time has been dealt with. */
  handledThrough: number;
}

const statePath = (recipe: string): string => `state/schedules/${recipe}.json`;

const MAX_WAIT_MS = 5000;
/** A folder that never goes quiet must not put its schedule off for ever. */
const MAX_DELAY_FOR_UPLOADS_MS = 600_000;

/** The first time after `after` at which a schedule is due. Null if there is none. */
export function nextOccurrence(schedule: Schedule, after: number): number | null {
  const { cron, timeZone = 'UTC' } = typeof schedule === 'string' ? { cron: schedule } : schedule;
  return new Cron(cron, { timezone: timeZone }).nextRun(new Date(after))?.getTime() ?? null;
}

/**
 * Starts a stored recipe if its schedule is due. However many occurrences were missed, they count as one, which stays
 * due for as long as the run has to wait.
 * @returns When to look again, or null if there is no need.
 */
export async function lookAtSchedule(starter: Starter, blob: RecipeBlob): Promise<number | null> {
  const { store } = starter;
  const recipe = await loadRecipe(store, blob);
  const { name, schedule } = recipe;
  if (schedule === undefined) return null;

  const key = contentKey(schedule);
  const state = await readDocument<ScheduleState>(store, statePath(name));
  const since = state?.schedule === key ? state.handledThrough : blob.modified;
  const now = starter.now();
  const due = nextOccurrence(schedule, since);
  if (due === null || due > now) return due;

  const next = nextOccurrence(schedule, now);
  const isStillArriving = now < due + MAX_DELAY_FOR_UPLOADS_MS && (await pendingSignal(store, name)) !== null;
  const hasNoDataYet = readsOnlyUploads(recipe) && (await listUploads(store, name)).length === 0;
  if (isStillArriving || (!hasNoDataYet && (await startIfChanged(starter, blob, 'schedule')) === 'busy')) {
    return Math.min(next ?? Infinity, now + MAX_WAIT_MS);
  }
  await writeDocument(store, statePath(name), { schedule: key, handledThrough: now } satisfies ScheduleState);
  return next;
}
