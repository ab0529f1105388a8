import type { AnswerDistribution } from '../model/answer-distribution.js';
import type { Recipe } from '../recipe/schema.js';
import { modelFolder } from '../registry/paths.js';
import { readDocument, updateDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';

/**
 * How one model name is watched. It is kept apart from the versions, so that the newest recipe decides, also when its
 * run leaves the champion as it is: turning `log` off must not wait for a better model.
 */
export interface MonitorSetup extends NonNullable<Recipe['monitor']> {
  /** What each version answered on its test rows. */
  answers: Record<number, AnswerDistribution | undefined>;
}

export const COUNTS_ONLY: MonitorSetup = { answers: {} };

const setupPath = (name: string): string => `${modelFolder(name)}monitor.json`;

export async function readMonitorSetup(store: BlobStore, name: string): Promise<MonitorSetup> {
  return (await readDocument<MonitorSetup>(store, setupPath(name))) ?? COUNTS_ONLY;
}

/** Call it for every model that a run publishes. */
export async function setUpMonitor(
  store: BlobStore,
  { name, version, recipe }: { name: string; version: number; recipe: Pick<Recipe, 'monitor'> },
  tested: AnswerDistribution | null | undefined,
): Promise<void> {
  await updateDocument<MonitorSetup>(store, setupPath(name), (earlier) => ({
    ...recipe.monitor,
    // A version's bins never change, or its counts would not add up.
    answers: { ...(tested && { [version]: tested }), ...earlier?.answers },
  }));
}
