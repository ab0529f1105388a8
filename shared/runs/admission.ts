import { UserError } from '../errors.js';
import { readDocument, updateDocument } from '../storage/documents.js';
import { ifWritable } from '../storage/if-writable.js';
import type { BlobStore } from '../storage/store.js';
import { runPaths } from './paths.js';

/** A place among the runs that may go on at once. It is free again when its run has a result. */
export interface Slot {
  runId: string;
  recipe: string;
  /** Milliseconds since the epoch. */
  takenAt: number;
}

export interface RunLimits {
  maxConcurrentRuns: number;
  /** Also refuse while another run of the same recipe goes on. */
  alone: boolean;
}

/** The run cannot start now, but can later. */
export class BusyError extends UserError {
  constructor(message: string) {
    super('too-many-runs', message);
  }
}

/** All slots are in one document, so that a conditional write settles every race for the last one. */
const SLOTS_PATH = 'state/active-runs.json';

async function readSlots(store: BlobStore): Promise<Slot[]> {
  return (await readDocument<{ slots: Slot[] }>(store, SLOTS_PATH))?.slots ?? [];
}

export async function releaseSlots(store: BlobStore, runIds: string[]): Promise<void> {
  if (runIds.length === 0) return;
  await updateDocument<{ slots: Slot[] }>(store, SLOTS_PATH, (current) => {
    const slots = current?.slots.filter((slot) => !runIds.includes(slot.runId)) ?? [];
    return slots.length < (current?.slots.length ?? 0) ? { slots } : null;
  });
}

/** Frees the slots of the runs that have ended, and returns the others. */
export async function activeSlots(store: BlobStore): Promise<Slot[]> {
  const slots = await readSlots(store);
  const results = await Promise.all(slots.map((slot) => store.stat(runPaths(slot.runId).result)));
  const ended = slots.filter((_, index) => results[index]).map((slot) => slot.runId);
  await ifWritable(releaseSlots(store, ended));
  return slots.filter((slot) => !ended.includes(slot.runId));
}

/** Throws `BusyError` unless a run of this recipe fits beside the slots. */
export function checkRoom(slots: Slot[], recipe: string, limits: RunLimits): void {
  if (slots.length >= limits.maxConcurrentRuns) {
    throw new BusyError(
      `The limit of ${limits.maxConcurrentRuns} runs at once is reached. Try again later, cancel a run, or raise FANFOLD_MAX_CONCURRENT_RUNS.`,
    );
  }
  const sibling = limits.alone && slots.find((slot) => slot.recipe === recipe);
  if (sibling) throw new BusyError(`Run ${sibling.runId} of "${recipe}" is still going. Wait for it to end.`);
}

/** Idempotent by run id. Throws `BusyError` when there is no room. */
export async function takeSlot(store: BlobStore, slot: Slot, limits: RunLimits): Promise<void> {
  await activeSlots(store);
  await updateDocument<{ slots: Slot[] }>(store, SLOTS_PATH, (current) => {
    const slots = current?.slots ?? [];
    if (slots.some(({ runId }) => runId === slot.runId)) return null;
    checkRoom(slots, slot.recipe, limits);
    return { slots: [...slots, slot] };
  });
}
