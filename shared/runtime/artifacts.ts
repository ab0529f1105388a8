import { softwareVersion } from '../software.js';
import { decodeBinary, encodeBinary } from '../storage/binary.js';
import { contentKey } from '../storage/content-key.js';
import { checkFormatVersion, FORMAT_VERSION } from '../storage/documents.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { WriteCondition } from '../storage/store.js';
import type { ActivityContext } from './context.js';
import { remember } from './memory-cache.js';

/** The path of a blob that one activity leaves for others, typed by what it holds. Its content never changes. */
export type Artifact<T extends object> = string & { readonly holds?: T };

/** Raise it when an activity would give another output for the same input. */
const PIPELINE_VERSION = 2;
const VERSIONS = [PIPELINE_VERSION, softwareVersion()];

/** Names a cached output by all that determines it. */
export function cached<T extends object>(folder: string, ...determinants: unknown[]): Artifact<T> {
  return `cache/${folder}/${contentKey(VERSIONS, determinants)}`;
}

/** An artifact that is made along with another. */
export function beside<T extends object>(artifact: string, suffix: string): Artifact<T> {
  return `${artifact}.${suffix}`;
}

/** Typed arrays and maps are stored as they are. Returns false when the condition did not hold. */
export async function save<T extends object>(
  { store }: ActivityContext,
  artifact: Artifact<T>,
  value: NoInfer<T>,
  condition?: WriteCondition,
): Promise<boolean> {
  return (
    (await store.write(artifact, encodeBinary({ formatVersion: FORMAT_VERSION, value }), condition)) !== null
  );
}

function decode<T extends object>(artifact: Artifact<T>, bytes: Uint8Array): T {
  const { formatVersion, value } = decodeBinary(bytes) as { formatVersion: number; value: T };
  checkFormatVersion(formatVersion, artifact);
  return value;
}

/** Reads past the worker's memory, and gives null if the artifact does not exist. */
export async function tryLoad<T extends object>(
  { store }: ActivityContext,
  artifact: Artifact<T>,
): Promise<T | null> {
  const blob = await store.read(artifact);
  return blob && decode(artifact, blob.bytes);
}

export function deletedError(artifact: string): Error {
  return new Error(`${artifact} was deleted while the run needed it. Start the run again.`);
}

/** Reads an artifact that an earlier activity made, and leaves it out of the worker's memory. */
export async function loadOnce<T extends object>(
  { store }: ActivityContext,
  artifact: Artifact<T>,
): Promise<{ value: T; bytes: number }> {
  const blob = await store.read(artifact);
  if (!blob) throw deletedError(artifact);
  return { value: decode(artifact, blob.bytes), bytes: blob.bytes.length };
}

/** Reads an artifact that an earlier activity made. */
export function load<T extends object>(context: ActivityContext, artifact: Artifact<T>): Promise<T> {
  return remember(context, artifact, () => loadOnce(context, artifact));
}

export async function loadOrMake<T extends object>(
  context: ActivityContext,
  artifact: Artifact<T>,
  make: () => Promise<NoInfer<T>>,
): Promise<T> {
  const stored = await tryLoad(context, artifact);
  if (stored) return stored;
  const made = await make();
  await save(context, artifact, made);
  return made;
}

/** For what depends on the moment. If an activity runs twice, both go on with what the first one saved. */
export async function saveFirst<T extends object>(
  context: ActivityContext,
  artifact: Artifact<T>,
  value: NoInfer<T>,
): Promise<T> {
  return (await save(context, artifact, value, { ifAbsent: true })) ? value : load(context, artifact);
}

/** The items for which some output is not stored yet. */
export async function stillToMake<T>(
  { store }: ActivityContext,
  items: readonly T[],
  outputsOf: (item: T) => string[],
): Promise<T[]> {
  const isMade = await mapInParallel(items, async (item) => {
    for (const output of outputsOf(item)) if (!(await store.stat(output))) return false;
    return true;
  });
  return items.filter((_, i) => !isMade[i]);
}
