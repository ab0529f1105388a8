import { UserError } from '../errors.js';
import type { BlobStore, WriteCondition } from './store.js';
import { packArrays, unpackArrays } from './packed-arrays.js';

/** Stamped on every stored document that names no other. Raise it only together with a migration in `parseDocument`. */
export const FORMAT_VERSION = 1;
/** Only model files have reached it; see model/format.ts. */
export const NEWEST_FORMAT = 2;

/** JSON, which may also hold typed arrays. */
export function serializeDocument(document: object): string {
  return JSON.stringify(packArrays({ formatVersion: FORMAT_VERSION, ...document }));
}

export function checkFormatVersion(formatVersion: unknown, source: string): void {
  if (typeof formatVersion === 'number' && formatVersion > NEWEST_FORMAT) {
    throw new UserError(
      'newer-format',
      `${source} has format version ${formatVersion}, but this Fanfold reads up to ${NEWEST_FORMAT}. Upgrade Fanfold to open it.`,
    );
  }
}

/** @param source Names the document in errors. */
export function parseDocument<T>(bytes: Uint8Array, source: string): T {
  let parsed: unknown;
  try {
    parsed = JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    parsed = null;
  }
  if (typeof parsed !== 'object' || parsed === null || !('formatVersion' in parsed)) {
    throw new UserError(
      'not-a-document',
      `${source} is damaged or was not written by Fanfold. Restore it from a copy.`,
    );
  }
  const { formatVersion, ...document } = parsed;
  checkFormatVersion(formatVersion, source);
  unpackArrays(document, source);
  return document as T;
}

export async function readDocument<T>(store: BlobStore, path: string): Promise<T | null> {
  const blob = await store.read(path);
  return blob && parseDocument<T>(blob.bytes, path);
}

/** Reads a document that an earlier step wrote. */
export async function requireDocument<T>(store: BlobStore, path: string): Promise<T> {
  const document = await readDocument<T>(store, path);
  if (document === null) throw new Error(`${path} was deleted while it was in use. Start the run again.`);
  return document;
}

/** Returns false when the condition did not hold. */
export async function writeDocument(
  store: BlobStore,
  path: string,
  document: object,
  condition?: WriteCondition,
): Promise<boolean> {
  return (await store.write(path, serializeDocument(document), condition)) !== null;
}

/**
 * Read, change and conditional write, repeated until no other writer interferes. `change` returns null to leave
 * the document alone. It may see its own result when the reply to a write is lost, so it must be idempotent.
 */
export async function updateDocument<T extends object>(
  store: BlobStore,
  path: string,
  change: (current: T | null) => T | null,
): Promise<T | null> {
  for (;;) {
    const blob = await store.read(path);
    const current = blob && parseDocument<T>(blob.bytes, path);
    const next = change(current);
    if (next === null) return current;
    if (await writeDocument(store, path, next, blob ? { ifMatch: blob.etag } : { ifAbsent: true }))
      return next;
  }
}
