import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const temporaries: string[] = [];

function removeAll(): void {
  for (const temporary of temporaries) rmSync(temporary, { recursive: true, force: true });
}

/** Raises the signal again, since `process.exit` would abort with a crash while a thread is inside DuckDB. */
function removeAllAndEnd(signal: NodeJS.Signals): void {
  removeAll();
  process.kill(process.pid, signal);
}

/** Removes a file or folder when the process ends, also by a signal. */
export function removeAtExit(temporary: string): void {
  if (temporaries.push(temporary) > 1) return;
  process.once('exit', removeAll);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, removeAllAndEnd);
}

/** A new folder that lasts as long as the process. */
export function scratchFolder(): string {
  const folder = mkdtempSync(path.join(tmpdir(), 'fanfold-'));
  removeAtExit(folder);
  return folder;
}
