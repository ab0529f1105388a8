import { UserError } from '../../errors.js';
import type { SourceFile } from '../types.js';
import { damagedDelta } from './errors.js';

/** The files of a log that make up one version: the parts of a checkpoint, if any, and the commits after it. */
export interface LogSegment {
  version: number;
  checkpoint: SourceFile[];
  commits: SourceFile[];
}

const COMMIT = /^(\d{20})\.json$/;
/** Classic, in parts, or named by a UUID. */
const CHECKPOINT = /^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[^./]+\.(?:json|parquet))$/;

/** By version. Parts are written one by one, so a checkpoint that lacks some is passed over. */
function completeCheckpoints(log: Map<string, SourceFile>): Map<number, SourceFile[]> {
  const complete = new Map<number, SourceFile[]>();
  const begun = new Map<string, SourceFile[]>();
  for (const [name, file] of log) {
    const [, version, parts] = CHECKPOINT.exec(name) ?? [];
    if (version === undefined || file.size === 0) continue;
    const key = parts ? `${version} ${parts}` : name;
    const files = begun.get(key) ?? [];
    begun.set(key, files);
    if (files.push(file) === Number(parts ?? 1)) complete.set(Number(version), files);
  }
  return complete;
}

function noSuchVersion(table: string, version: number, reason: string): UserError {
  return new UserError(
    'unknown-table-version',
    `${table} has no version ${version}: ${reason}. Change read.version, or leave it out to read the latest.`,
  );
}

/**
 * `_last_checkpoint` is not read: it only saves a listing, and may be stale.
 * @param log The files of `_delta_log`, by their path in it.
 */
export function logSegment(log: Map<string, SourceFile>, table: string, pinned?: number): LogSegment {
  const commits = new Map<number, SourceFile>();
  for (const [name, file] of log) if (COMMIT.test(name)) commits.set(parseInt(name, 10), file);
  const checkpoints = completeCheckpoints(log);
  const latest = [...commits.keys(), ...checkpoints.keys()].reduce((a, b) => Math.max(a, b), -1);
  if (latest < 0) throw damagedDelta(table, 'its _delta_log holds no commit');
  const version = pinned ?? latest;
  if (version > latest) throw noSuchVersion(table, version, `its latest is ${latest}`);

  const needed: SourceFile[] = [];
  let at = version;
  for (; at >= 0 && !checkpoints.has(at); at--) {
    const commit = commits.get(at);
    if (commit) needed.push(commit);
    else {
      const later = [...checkpoints.keys()].filter((kept) => kept > version).sort((a, b) => a - b);
      if (later.length === 0) throw damagedDelta(table, `commit ${at} is missing from its _delta_log`);
      throw noSuchVersion(table, version, `its log now goes back to version ${later[0]}`);
    }
  }
  return { version, checkpoint: checkpoints.get(at) ?? [], commits: needed.reverse() };
}
