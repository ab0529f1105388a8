import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { workspace } from '../support/training.js';

export const exampleText = (name: string) =>
  readFileSync(path.join(import.meta.dirname, '../../examples', `${name}.yaml`), 'utf8');

/** Runs a recipe through the whole pipeline, in a new store, on data at an absolute path. */
export function runExample(text: string, data: string) {
  const { train } = workspace();
  return train({ ...parse(text), data }, { baseDir: path.dirname(data) });
}
