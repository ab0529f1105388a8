import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { EXIT } from './options.js';

/** Removes a file or folder when the process ends, also by a signal. */
export function removeAtExit(temporary: string): void {
  process.once('exit', () => rmSync(temporary, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(EXIT.interrupted));
}

/** A new folder that lasts as long as the process. */
export function scratchFolder(): string {
  const folder = mkdtempSync(path.join(tmpdir(), 'fanfold-'));
  removeAtExit(folder);
  return folder;
}
