import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const folders: string[] = [];

/** A new empty folder, removed when the test file ends. */
export function tempFolder() {
  folders.push(mkdtempSync(path.join(tmpdir(), 'fanfold-test-')));
  return folders.at(-1)!;
}

export function removeTempFolders() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true });
}
