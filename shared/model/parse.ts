import { UserError } from '../errors.js';
import { parseDocument } from '../storage/documents.js';
import type { ModelFile } from './model-file.js';

/** @param source Names the file in errors. */
export function parseModelFile(bytes: Uint8Array, source: string): ModelFile {
  const model = parseDocument<ModelFile>(bytes, source);
  if (!Array.isArray(model.features) || typeof model.fitted !== 'object') {
    throw new UserError('bad-model-file', `${source} is not a model file. Give the path of a model.json.`);
  }
  return model;
}
