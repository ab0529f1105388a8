import { readFile, stat } from 'node:fs/promises';
import { messageOf, UserError } from '../errors.js';
import type { ModelFile, PublishedModel } from '../model/model-file.js';
import { parseModelFile } from '../model/parse.js';
import type { BlobStore } from '../storage/store.js';
import { requireCatalog } from './catalog.js';
import { isModelName, modelPath } from './paths.js';
import { parseReference, selectVersion, type ModelReference } from './reference.js';

export async function resolveVersion(store: BlobStore, reference: ModelReference): Promise<number> {
  return selectVersion(await requireCatalog(store, reference.name), reference);
}

export async function readVersion(store: BlobStore, name: string, version: number): Promise<PublishedModel> {
  const path = modelPath(name, version);
  const blob = await store.read(path);
  if (!blob) {
    throw new UserError(
      'model-file-missing',
      `${store.locate(path)} has been deleted. Restore it from a copy, or promote another version.`,
    );
  }
  return { ...parseModelFile(blob.bytes, store.locate(path)), name, version };
}

/** Reads `name`, `name@3` or `name@alias`. It never opens a local file, so it is safe for text from a request. */
export async function readRegisteredModel(store: BlobStore, text: string): Promise<PublishedModel> {
  const reference = parseReference(text);
  return readVersion(store, reference.name, await resolveVersion(store, reference));
}

/**
 * Reads a model from the registry or from a model file.
 *
 * @param openStore Not called for a file.
 */
export async function resolveModel(text: string, openStore: () => Promise<BlobStore>): Promise<ModelFile> {
  return (await namesFile(text)) ? readModelFile(text) : readRegisteredModel(await openStore(), text);
}

/** Names may hold dots, so `model.json` could be either. An existing file wins. */
export async function namesFile(text: string): Promise<boolean> {
  if (/[\\/]/.test(text) || !isModelName(parseReference(text).name)) return true;
  return text.includes('.') && ((await stat(text).catch(() => null))?.isFile() ?? false);
}

async function readModelFile(file: string): Promise<ModelFile> {
  const bytes = await readFile(file).catch((error: NodeJS.ErrnoException) => {
    const causes: Record<string, string> = { ENOENT: 'there is no such file', EISDIR: 'it is a folder' };
    throw new UserError(
      'unknown-model',
      `Cannot read the model ${JSON.stringify(file)}: ${causes[error.code ?? ''] ?? messageOf(error)}. Give name, name@3, name@alias or the path of a model.json.`,
    );
  });
  return parseModelFile(bytes, file);
}
