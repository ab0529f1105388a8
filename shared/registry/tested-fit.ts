// A version with a final fit has learned its own test rows, so no score of it on its data could be believed. The fit
// that was tested is kept beside it, and stands in for it in later contests.
import { UserError } from '../errors.js';
import { withFormat } from '../model/format.js';
import type { ModelFile } from '../model/model-file.js';
import { parseModelFile } from '../model/parse.js';
import { writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { modelFolder } from './paths.js';

/** Named by its content, so it can be written before a version number is known. */
const pathOf = (name: string, key: string): string => `${modelFolder(name)}tested-fits/${key}.json`;

export async function keepTestedFit(store: BlobStore, model: ModelFile, key: string): Promise<void> {
  await writeDocument(store, pathOf(model.name, key), withFormat(model), { ifAbsent: true });
}

/** The model itself, unless it has a final fit. Throws `UserError` with a clause for a message. */
export async function readTestedFit(store: BlobStore, model: ModelFile): Promise<ModelFile> {
  const { finalFit } = model.lineage;
  if (!finalFit) return model;
  const path = pathOf(model.name, finalFit.testedFit);
  const blob = await store.read(path);
  if (!blob) throw new UserError('model-file-missing', 'its tested fit has been deleted');
  return parseModelFile(blob.bytes, store.locate(path));
}
