import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Missing } from './missing.js';

export const projectRoot = path.resolve(import.meta.dirname, '..', '..');

/** A path in a folder that git ignores and that is safe to delete. */
export function cachePath(...names) {
  const folder = path.join(projectRoot, 'bench', '.cache');
  mkdirSync(folder, { recursive: true });
  return path.join(folder, ...names);
}

/** Real public data sets are kept outside the repository. */
export function referenceData(name) {
  const root = process.env.FANFOLD_REFERENCE_DATA ?? path.join(projectRoot, '..', 'shared', 'data');
  const location = path.resolve(root, name);
  if (!existsSync(location))
    throw new Missing(`no ${name}; set FANFOLD_REFERENCE_DATA to the folder that holds it`);
  return location;
}

export async function withTempFolder(use) {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'fanfold-bench-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
