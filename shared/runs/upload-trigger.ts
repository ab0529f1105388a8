import { randomUUID } from 'node:crypto';
import { contentKey } from '../storage/content-key.js';
import { readDocument, updateDocument, writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { startIfChanged } from './start-if-changed.js';
import type { Starter } from './start.js';
import { findRecipeBlob } from './stored-recipes.js';
import { listUploads } from './uploads.js';

// Each upload overwrites its recipe's signal with a new id, which needs no lock however many arrive together.
// Uploads are pending while that id differs from the one last handled. The id is always read before the folder is
// listed, so no file can be marked as handled without having been seen.

interface Signal {
  id: string;
}

interface UploadState {
  handled?: { signal: string; files: string };
  /** What the folder and the recipe looked like at the last look, and since when. */
  seen?: { fingerprint: string; since: number };
  /** Somebody keeps looking until then, if the process that they run in lives. */
  watch?: { id: string; until: number; owner?: string };
}

const signalPath = (recipe: string): string => `state/upload-signals/${recipe}.json`;
const statePath = (recipe: string): string => `state/uploads/${recipe}.json`;

const LOOKS_PER_QUIET_PERIOD = 4;
const MIN_LOOK_INTERVAL_MS = 200;
const MAX_BUSY_INTERVAL_MS = 5000;

async function updateState(
  store: BlobStore,
  recipe: string,
  change: (state: UploadState) => UploadState | null,
): Promise<UploadState> {
  return (await updateDocument<UploadState>(store, statePath(recipe), (state) => change(state ?? {}))) ?? {};
}

export async function signalUpload(store: BlobStore, recipe: string): Promise<void> {
  await writeDocument(store, signalPath(recipe), { id: randomUUID() } satisfies Signal);
}

/** The id of the signal that has not been handled yet, if there is one. */
export async function pendingSignal(store: BlobStore, recipe: string): Promise<string | null> {
  const [signal, state] = await Promise.all([
    readDocument<Signal>(store, signalPath(recipe)),
    readDocument<UploadState>(store, statePath(recipe)),
  ]);
  return signal && signal.id !== state?.handled?.signal ? signal.id : null;
}

/**
 * Elects one caller among many to watch a folder, and tells it until when. Null for the others.
 * @param tickMs Within this time the timer will ask again.
 */
export async function claimUploadWatch(
  starter: Starter,
  recipe: string,
  tickMs: number,
): Promise<number | null> {
  const { store, settings, owner } = starter;
  const needed = tickMs + 2000 * settings.uploadQuietSeconds;
  const now = starter.now();
  const offered = { id: randomUUID(), until: now + 2 * needed, owner: owner?.id };
  const { watch } = await updateState(store, recipe, (state) => {
    const isWatched = state.watch && state.watch.owner === owner?.id && state.watch.until > now + needed;
    return isWatched ? null : { ...state, watch: offered };
  });
  return watch?.id === offered.id ? offered.until : null;
}

/**
 * Starts a run if uploads are pending and have gone quiet. Quiet is judged by comparing listings, not by the times on
 * blobs, which come from another clock and which a copy into a folder may keep.
 * @returns When to look again, or null if there is no need.
 */
export async function lookAtUploads(starter: Starter, recipe: string): Promise<number | null> {
  const { store } = starter;
  const signal = await pendingSignal(store, recipe);
  const nextLook = signal && (await handleWhenQuiet(starter, recipe, signal));
  if (typeof nextLook === 'number') return nextLook;

  await updateState(store, recipe, (state) => (state.watch ? { ...state, watch: undefined } : null));
  // An upload that came just before the watch was given up is still relying on it.
  return (await pendingSignal(store, recipe)) ? starter.now() + MIN_LOOK_INTERVAL_MS : null;
}

async function handleWhenQuiet(starter: Starter, recipe: string, signal: string): Promise<number | null> {
  const { store, settings } = starter;
  const quietMs = 1000 * settings.uploadQuietSeconds;
  const [listed, blob] = await Promise.all([listUploads(store, recipe), findRecipeBlob(store, recipe)]);
  // Tools mark folders and finished jobs with empty blobs, under any name.
  const uploads = listed.filter(({ size }) => size > 0);
  const files = contentKey(uploads.map(({ path, etag }) => [path, etag]));
  // Storing the recipe begins the wait anew, so that a run requested right after it gets there first.
  const fingerprint = contentKey(files, blob?.etag);
  const now = starter.now();
  const { seen, handled } = await updateState(store, recipe, (state) =>
    state.seen?.fingerprint === fingerprint ? null : { ...state, seen: { fingerprint, since: now } },
  );

  const quietAt = (seen?.since ?? now) + quietMs;
  const interval = Math.max(MIN_LOOK_INTERVAL_MS, quietMs / LOOKS_PER_QUIET_PERIOD);
  if (now < quietAt) return Math.min(quietAt, now + interval);

  const isNew = uploads.length > 0 && files !== handled?.files;
  if (blob && isNew && (await startIfChanged(starter, blob, 'upload')) === 'busy') {
    return starter.now() + Math.min(2 * interval, MAX_BUSY_INTERVAL_MS);
  }
  await updateState(store, recipe, (state) => ({ ...state, handled: { signal, files } }));
  return null;
}
