import { type BigIntStats, readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { reasonOf, UserError } from '../../errors.js';
import type { SourceFile } from '../types.js';

export function localVersion(stats: BigIntStats): string {
  return `${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}`;
}

export function unreadableFile(location: string, error: unknown): UserError {
  return new UserError(
    'unreadable-file',
    `Cannot read ${location}: ${reasonOf(error)}. Check the path and its permissions.`,
  );
}

/** Null when nothing is there. */
export function statLocal(location: string): BigIntStats | null {
  try {
    return statSync(location, { bigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES') throw unreadableFile(location, error);
    return null;
  }
}

export function localFile(location: string, stats: BigIntStats): SourceFile {
  return { location, size: Number(stats.size), version: localVersion(stats) };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    throw unreadableFile(folder, error);
  }
}

/**
 * The files at most `depth` levels below a folder, following links, each with its path from there.
 * `isPassedOver` is asked about the name of every file and folder on the way; those come without a file.
 */
export function* walkFolder(
  root: string,
  depth: number,
  isPassedOver: (name: string) => boolean,
): Generator<{ relative: string; file: SourceFile | null }> {
  const pending = [{ relative: '', levels: depth }];
  const visited = new Set<string>();
  for (const folder of pending) {
    const real = realpathSync(path.join(root, folder.relative));
    if (visited.has(real)) continue;
    visited.add(real);
    for (const name of namesIn(real)) {
      const relative = folder.relative + name;
      if (isPassedOver(name)) {
        yield { relative, file: null };
        continue;
      }
      const location = path.join(root, relative);
      const stats = statLocal(location);
      if (stats?.isFile()) yield { relative, file: localFile(location, stats) };
      if (stats?.isDirectory() && folder.levels > 1)
        pending.push({ relative: `${relative}/`, levels: folder.levels - 1 });
    }
  }
}
