// What the checks of the packages share: a temporary folder, and a way to run things in it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { syntheticTripsText } from '#dist/local/demo/synthetic-trips.js';

export const repository = path.join(import.meta.dirname, '..', '..');

const root = realpathSync(mkdtempSync(path.join(tmpdir(), 'fanfold-check-')));
process.on('exit', () => rmSync(root, { recursive: true, force: true }));

/** Makes a folder outside the repository, so that nothing in it finds the repository's node_modules. */
export function folderWith(name, files = {}) {
  const folder = path.join(root, name);
  mkdirSync(folder, { recursive: true });
  for (const [file, text] of Object.entries(files)) writeFileSync(path.join(folder, file), text);
  return folder;
}

export const tripsCsv = syntheticTripsText({ rows: 600, delimiter: ',' });

/** Returns the standard output. Throws, with all that was printed, unless the exit status is 0. */
export function node(folder, ...args) {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, {
    cwd: folder,
    encoding: 'utf8',
  });
  if (status === 0) return stdout;
  throw new Error(`node ${args.join(' ')} failed:\n${error?.message ?? stdout + stderr}`);
}

/** The functions that an app registers when it is loaded, and the packages that it loads to do so. */
export const loadFunctionsApp = (folder) =>
  JSON.parse(node(folder, path.join(import.meta.dirname, 'load-app.js')));

export async function check(claim, verify) {
  await verify();
  console.log(`ok: ${claim}`);
}
