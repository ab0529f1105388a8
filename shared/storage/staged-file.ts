import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, renameSync, rmdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { contentKey } from './content-key.js';

/** A lock is held for microseconds, so one seen for this long belongs to a process that was killed. */
const EVICT_AFTER_MS = 500;
const ABANDONED_AFTER_MS = 24 * 3600 * 1000;
/** Windows refuses a rename while another process has the file open. */
const BUSY = process.platform === 'win32' ? ['EPERM', 'EACCES', 'EBUSY'] : [];
const MAX_RENAME_ATTEMPTS = 200;
const UNLOCKED = '.unlocked';

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? '');
}

/** Runs a file operation. Returns false when it fails with one of the expected codes. */
export function succeeds(operation: () => unknown, ...expectedCodes: string[]): boolean {
  try {
    operation();
    return true;
  } catch (error) {
    if (hasCode(error, ...expectedCodes)) return false;
    throw error;
  }
}

export function removeIfEmpty(folder: string): boolean {
  return succeeds(() => rmdirSync(folder), 'ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR', 'EBUSY', ...BUSY);
}

/** Removes what killed processes left behind. */
export function sweepStaging(staging: string): void {
  for (const name of readdirSync(staging)) {
    const entry = path.join(staging, name);
    const paths = name.endsWith(UNLOCKED) ? [entry] : [entry, path.join(entry, name)];
    const files = paths.map((file) => statSync(file, { throwIfNoEntry: false }));
    if (files.every((stats) => stats && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS)) {
      rmSync(entry, { recursive: true, force: true });
    }
  }
}

/**
 * A file that is written out of sight and then put in a blob's place, under a lock shared by all threads and processes.
 *
 * The file sits alone in a folder, and the lock is taken by renaming that folder to the blob's lock name, which
 * fails while another writer's file is there. Moving the file on to its target both commits and unlocks. A stale
 * lock is broken by moving the holder's file back out. So a holder that was only slow has nothing left to commit,
 * and must lock and check again: no timeout can let two writers win.
 */
export class StagedFile {
  private readonly id = randomUUID();
  private readonly home: string;
  private readonly lock: string;
  /** Where the content is to be written. */
  readonly file: string;

  constructor(
    private readonly staging: string,
    private readonly target: string,
  ) {
    this.home = path.join(staging, this.id);
    this.file = path.join(this.home, this.id);
    // Names that differ in case are one file on Windows and macOS.
    this.lock = path.join(staging, `${contentKey(path.relative(staging, target).toLowerCase())}.lock`);
    mkdirSync(this.home, { recursive: true });
  }

  /** Replaces the target if `decide`, which runs under the lock, returns true. */
  async commitIf(decide: () => boolean): Promise<boolean> {
    const held = path.join(this.lock, this.id);
    for (let attempt = 1; ; attempt++) {
      await this.acquire();
      let committed = false;
      try {
        if (!decide()) return false;
        const tolerated = attempt < MAX_RENAME_ATTEMPTS ? ['ENOENT', ...BUSY] : [];
        committed = succeeds(() => renameSync(held, this.target), ...tolerated);
        if (committed) return true;
        this.evict(this.id);
        // A concurrent delete may prune the new folder again.
        succeeds(() => mkdirSync(path.dirname(this.target), { recursive: true }), 'ENOENT');
      } finally {
        if (!committed) rmSync(held, { force: true });
        removeIfEmpty(this.lock);
      }
      if (attempt > 1) await sleep(attempt);
    }
  }

  discard(): void {
    if (existsSync(this.home)) rmSync(this.home, { recursive: true, force: true });
  }

  private async acquire(): Promise<void> {
    let suspect = { id: '', since: 0 };
    while (!succeeds(() => renameSync(this.home, this.lock), 'ENOTEMPTY', 'EEXIST', ...BUSY)) {
      const holder = this.holder();
      if (holder === undefined) removeIfEmpty(this.lock);
      else if (holder !== suspect.id) suspect = { id: holder, since: performance.now() };
      else if (performance.now() - suspect.since > EVICT_AFTER_MS) this.evict(holder);
      await sleep(1);
    }
  }

  private holder(): string | undefined {
    try {
      return readdirSync(this.lock)[0];
    } catch (error) {
      if (hasCode(error, 'ENOENT', ...BUSY)) return undefined;
      throw error;
    }
  }

  private evict(holder: string): void {
    const home = path.join(this.staging, holder);
    mkdirSync(home, { recursive: true });
    succeeds(() => renameSync(path.join(this.lock, holder), path.join(home, holder)), 'ENOENT', ...BUSY);
  }
}

/** Like `StagedFile` without the lock, whose folders cost more than a small write does. The last writer wins. */
export class UnlockedFile {
  readonly file: string;
  private committed = false;

  constructor(
    staging: string,
    private readonly target: string,
  ) {
    this.file = path.join(staging, randomUUID() + UNLOCKED);
    if (!existsSync(staging)) mkdirSync(staging, { recursive: true });
  }

  async commitIf(decide: () => boolean): Promise<boolean> {
    for (let attempt = 1; decide(); attempt++) {
      const tolerated = attempt < MAX_RENAME_ATTEMPTS ? ['ENOENT', ...BUSY] : [];
      this.committed = succeeds(() => renameSync(this.file, this.target), ...tolerated);
      if (this.committed) break;
      succeeds(() => mkdirSync(path.dirname(this.target), { recursive: true }), 'ENOENT');
      if (attempt > 1) await sleep(attempt);
    }
    return this.committed;
  }

  discard(): void {
    if (!this.committed) rmSync(this.file, { force: true });
  }
}
