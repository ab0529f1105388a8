import { messageOf, type UserError } from '../errors.js';
import type { Settings } from '../settings.js';
import { readDocument, updateDocument, writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { claimRunId } from './idempotency.js';
import { abandonRun, createRun, finishRun, type NewRun } from './lifecycle.js';
import { audienceOf, postNotice } from './outbox.js';
import type { RunOwner } from './owner.js';
import { runPaths } from './paths.js';
import { newRunId } from './run-id.js';
import type { RunTrigger } from './types.js';

/** What the app starts runs with. */
export interface Starter {
  store: BlobStore;
  settings: Settings;
  owner?: RunOwner;
  /** Milliseconds since the epoch. */
  now(): number;
  /** Starts the orchestration of a run that has been recorded. */
  launch(runId: string): Promise<void>;
}

export type AutomaticTrigger = 'upload' | 'schedule';

/** The newest run of a recipe, by any of the three triggers. */
export interface LastRun {
  runId: string;
  /** The fingerprint of its recipe and its files. */
  inputs: string;
  /** Set when a person started it, and an upload or a schedule then started no run of its own. */
  standsFor?: AutomaticTrigger;
}

const lastRunPath = (recipe: string): string => `state/last-runs/${recipe}.json`;

export function readLastRun(store: BlobStore, recipe: string): Promise<LastRun | null> {
  return readDocument<LastRun>(store, lastRunPath(recipe));
}

/** Notes that a trigger relies on the last run, which is then started again for it if it is cut off. */
export async function relyOnLastRun(
  store: BlobStore,
  recipe: string,
  runId: string,
  trigger: AutomaticTrigger,
): Promise<void> {
  await updateDocument<LastRun>(store, lastRunPath(recipe), (last) =>
    last?.runId === runId && !last.standsFor ? { ...last, standsFor: trigger } : null,
  );
}

type Start = Pick<NewRun, 'recipe' | 'trigger' | 'attempt' | 'idempotencyKey' | 'idempotentRequest'> & {
  inputs: string;
};

/** Throws `BusyError` when the run has to wait. Only a run that a person asks for may overlap another of its recipe. */
export async function startRun(starter: Starter, { inputs, ...run }: Start): Promise<string> {
  const { store, settings, owner } = starter;
  const { recipe, trigger } = run;
  const limits = { maxConcurrentRuns: settings.maxConcurrentRuns, alone: trigger !== 'http' };
  const access = { localRoot: null, allowedAccounts: settings.allowedAccounts };
  const now = starter.now();
  const { runId, created } = await createRun(
    store,
    { ...run, ...access, owner, limits, audience: audienceOf(settings) },
    now,
  );
  try {
    await writeDocument(store, lastRunPath(recipe.name), { runId, inputs } satisfies LastRun);
    if (created) await starter.launch(runId);
  } catch (error) {
    const header = { runId, recipe: recipe.name, trigger, startedAt: new Date(now).toISOString() };
    const message = `The run could not be started: ${messageOf(error)}`;
    if (created) await abandonRun(store, header, { code: 'never-started', message }, now);
    throw error;
  }
  return runId;
}

/** Nobody waits for an answer to an upload or a schedule, so a refusal is kept as a failed run, where it is seen. */
export async function recordRefusal(
  starter: Starter,
  refusal: { recipe: string; trigger: RunTrigger; inputs: string; idempotencyKey: string; error: UserError },
): Promise<void> {
  const { store, settings } = starter;
  const { recipe, trigger, inputs, idempotencyKey, error } = refusal;
  const now = starter.now();
  const runId = await claimRunId(store, idempotencyKey, inputs, () => newRunId(now));
  const at = new Date(now).toISOString();
  if (!(await store.stat(runPaths(runId).result)))
    await postNotice(store, { runId }, audienceOf(settings), now);
  await finishRun(store, {
    runId,
    recipe,
    trigger,
    status: 'failed',
    startedAt: at,
    finishedAt: at,
    error: { code: error.code, message: error.message, userError: true },
  });
  await writeDocument(store, lastRunPath(recipe), { runId, inputs } satisfies LastRun);
}
