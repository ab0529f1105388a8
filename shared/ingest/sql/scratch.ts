import { randomUUID } from 'node:crypto';
import { closeSync, openSync, realpathSync, unlinkSync } from 'node:fs';
import { lstat, readdir, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';

const SCRATCH_NAME = /^fanfold-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;
/** Far longer than a partition takes to read. */
const ABANDONED_AFTER_MILLISECONDS = 3_600_000;

export function newScratchPath(): string {
  return path.join(realpathSync(tmpdir()), `fanfold-${randomUUID()}`);
}

/** The only file that this thread's databases may read. */
export const scratchFile = newScratchPath();
let lastScratchUse: Promise<unknown> | undefined;

/** A thread that is killed while it reads cannot remove its file, so a later one does. It never fails. */
export async function removeAbandonedFiles(folder: string): Promise<void> {
  const names = await readdir(folder).catch(() => []);
  const removals = names
    .filter((name) => SCRATCH_NAME.test(name))
    .map(async (name) => {
      const stats = await lstat(path.join(folder, name));
      if (stats.isFile() && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MILLISECONDS)
        await unlink(path.join(folder, name));
    });
  await Promise.allSettled(removals);
}

/** Lends the scratch file, new and empty, to one caller at a time, and removes it afterwards. */
export function withScratchFile<T>(
  work: (file: { path: string; descriptor: number }) => Promise<T>,
): Promise<T> {
  lastScratchUse ??= removeAbandonedFiles(path.dirname(scratchFile));
  const use = lastScratchUse.then(async () => {
    const descriptor = openSync(scratchFile, 'wx', 0o600);
    try {
      return await work({ path: scratchFile, descriptor });
    } finally {
      closeSync(descriptor);
      unlinkSync(scratchFile);
    }
  });
  lastScratchUse = use.then(
    () => undefined,
    () => undefined,
  );
  return use;
}
