import fs, { type BigIntStats } from 'node:fs';
import { readdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { UserError } from '../errors.js';
import { badBlobPath, byPath, splitPath, splitPrefix } from './blob-path.js';
import { hasCode, removeIfEmpty, StagedFile, succeeds, sweepStaging, UnlockedFile } from './staged-file.js';
import type { BlobInfo, BlobStore, ByteRange, StoreSpec, WriteCondition } from './store.js';

/** Up to this size a blocking call costs less than a trip through Node's thread pool. */
const SMALL_BYTES = 256 * 1024;
const MAX_BYTES_PER_READ = 2 ** 30;
const NO_SUCH_FILE = ['ENOENT', 'ENOTDIR', 'ELOOP', 'ENAMETOOLONG'];
/** What cannot be computed again is flushed to the disk, to survive a power cut as well as a killed process. */
const FLUSHED = /^(models|recipes)\//;

const readAsync = promisify(fs.read);

function etagOf(stats: BigIntStats): string {
  return `"${[stats.mtimeNs, stats.size, stats.ino].map((part) => part.toString(36)).join('-')}"`;
}

function infoOf(blobPath: string, stats: BigIntStats): BlobInfo {
  return { path: blobPath, size: Number(stats.size), etag: etagOf(stats), modified: Number(stats.mtimeMs) };
}

function statOf(file: string): BigIntStats | undefined {
  try {
    return fs.statSync(file, { bigint: true, throwIfNoEntry: false });
  } catch (error) {
    if (hasCode(error, ...NO_SUCH_FILE)) return undefined;
    throw error;
  }
}

async function namesIn(folder: string): Promise<string[]> {
  try {
    return await readdir(folder);
  } catch (error) {
    if (hasCode(error, ...NO_SUCH_FILE)) return [];
    throw error;
  }
}

let lastStamp = 0;

/**
 * File systems reuse inode numbers and round times to milliseconds or worse, so quick writes could share an ETag.
 * Stamping each file with a time of its own keeps them apart.
 */
function stamp(file: string): void {
  const now = Date.now() + Math.random() / 2;
  // A last stamp that is far ahead means that the clock was set back.
  lastStamp = lastStamp > now + 1 ? now : Math.max(lastStamp + 0.002, now);
  fs.utimesSync(file, lastStamp / 1000, lastStamp / 1000);
}

/** Keeps each blob as a plain file at `<root>/<container>/<name>`. A file put there by other means is a blob too. */
export class FolderStore implements BlobStore {
  readonly spec: StoreSpec;
  private readonly root: string;
  /** No container's name begins with a dot, so unfinished writes are never listed. */
  private readonly staging: string;
  private swept = false;

  constructor(root: string) {
    this.root = path.resolve(root);
    this.staging = path.join(this.root, '.staging');
    this.spec = { kind: 'folder', root: this.root };
    if (statOf(this.root)?.isFile()) {
      throw new UserError('bad-store', `The store ${this.root} is a file. Name a folder instead.`);
    }
  }

  async read(blobPath: string, range?: ByteRange): Promise<{ bytes: Uint8Array; etag: string } | null> {
    const file = this.locate(blobPath);
    let descriptor = -1;
    if (!statOf(file)?.isFile()) return null;
    if (!succeeds(() => (descriptor = fs.openSync(file, 'r')), ...NO_SUCH_FILE)) return null;
    try {
      const stats = fs.fstatSync(descriptor, { bigint: true });
      const offset = range?.offset ?? 0;
      const length = Math.max(0, Math.min(range?.length ?? Infinity, Number(stats.size) - offset));
      const bytes = new Uint8Array(length);
      let filled = 0;
      while (filled < length) {
        const wanted = Math.min(length - filled, MAX_BYTES_PER_READ);
        const count =
          length <= SMALL_BYTES
            ? fs.readSync(descriptor, bytes, filled, wanted, offset + filled)
            : (await readAsync(descriptor, bytes, filled, wanted, offset + filled)).bytesRead;
        if (count === 0) throw new Error(`${file} shrank while it was being read.`);
        filled += count;
      }
      return { bytes, etag: etagOf(stats) };
    } finally {
      fs.closeSync(descriptor);
    }
  }

  // eslint-disable-next-line @typescript-eslint/require-await -- a bad path must reject, not throw
  async stat(blobPath: string): Promise<BlobInfo | null> {
    const stats = statOf(this.locate(blobPath));
    return stats?.isFile() ? infoOf(blobPath, stats) : null;
  }

  write(blobPath: string, content: Uint8Array | string, condition?: WriteCondition): Promise<string | null> {
    if (!condition) return this.replace(blobPath, content);
    return this.replace(blobPath, content, (target) => {
      const stats = statOf(target);
      const etag = stats?.isFile() ? etagOf(stats) : null;
      return etag === ('ifMatch' in condition ? condition.ifMatch : null);
    });
  }

  async writeStream(blobPath: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    await this.replace(blobPath, chunks);
  }

  async list(prefix: string): Promise<BlobInfo[]> {
    const { container, name } = splitPrefix(prefix);
    const cut = name.lastIndexOf('/') + 1;
    const blobs: BlobInfo[] = [];
    for await (const blob of this.walk(`${container}/${name.slice(0, cut)}`, name.slice(cut)))
      blobs.push(blob);
    return blobs.sort(byPath);
  }

  async listFolders(prefix: string): Promise<string[]> {
    splitPrefix(prefix);
    const folders: string[] = [];
    for (const name of await namesIn(path.join(this.root, prefix))) {
      if (!(await this.walk(`${prefix}${name}/`).next()).done) folders.push(name);
    }
    return folders.sort();
  }

  async delete(blobPath: string): Promise<void> {
    if (!(await this.stat(blobPath))) return;
    // Deleting takes the lock like a write, or a conditional write that had passed its check would undo it.
    const remove = (target: string): false => {
      fs.rmSync(target, { force: true });
      return false;
    };
    await this.replace(blobPath, '', remove).catch((error: unknown) => {
      if (!(error instanceof UserError) || error.code !== 'store-full') throw error;
      // A lock takes room too, and deleting is the way to make some.
      remove(this.locate(blobPath));
    });
    const parts = blobPath.split('/').slice(0, -1);
    while (parts.length > 1 && removeIfEmpty(path.join(this.root, ...parts))) parts.pop();
  }

  locate(blobPath: string): string {
    splitPath(blobPath.replace(/(?<=\/.+)\/$/, ''));
    return path.join(this.root, blobPath);
  }

  /** @param ancestors The folders above, by inode, so that a link to one of them is not followed for ever. */
  private async *walk(folder: string, nameStart = '', ancestors: bigint[] = []): AsyncGenerator<BlobInfo> {
    for (const name of await namesIn(path.join(this.root, folder))) {
      const stats = name.startsWith(nameStart) ? statOf(path.join(this.root, folder, name)) : undefined;
      if (stats?.isFile()) yield infoOf(folder + name, stats);
      else if (stats?.isDirectory() && !ancestors.includes(stats.ino)) {
        yield* this.walk(`${folder}${name}/`, '', [...ancestors, stats.ino]);
      }
    }
  }

  private async replace(
    blobPath: string,
    content: Uint8Array | string | AsyncIterable<Uint8Array>,
    decide?: (target: string) => boolean,
  ): Promise<string | null> {
    splitPath(blobPath);
    const target = path.join(this.root, blobPath);
    let staged: StagedFile | UnlockedFile | undefined;
    try {
      // A cached blob is named by its content and never updated, so its writers have nothing to keep from each other.
      const needsLock = decide !== undefined || !blobPath.startsWith('cache/');
      staged = new (needsLock ? StagedFile : UnlockedFile)(this.staging, target);
      if (!this.swept) sweepStaging(this.staging);
      this.swept = true;
      const flush = FLUSHED.test(blobPath);
      const isSmall = (typeof content === 'string' || 'length' in content) && content.length <= SMALL_BYTES;
      if (isSmall && !flush) fs.writeFileSync(staged.file, content);
      else await writeFile(staged.file, content, { flush });
      stamp(staged.file);
      const etag = etagOf(fs.statSync(staged.file, { bigint: true }));
      return (await staged.commitIf(() => decide?.(target) ?? true)) ? etag : null;
    } catch (error) {
      throw this.explain(error, blobPath);
    } finally {
      staged?.discard();
    }
  }

  private explain(error: unknown, blobPath: string): unknown {
    // Errors from the content's own source pass through.
    const { path: file, syscall } = error as NodeJS.ErrnoException;
    if (!file?.startsWith(this.root) && syscall !== 'write') return error;
    if (hasCode(error, 'ENAMETOOLONG')) return badBlobPath(blobPath, 'use a shorter name');
    if (hasCode(error, 'EISDIR', 'ENOTDIR', 'EEXIST', 'ENOTEMPTY')) {
      return badBlobPath(blobPath, `a file and a folder in ${this.root} cannot share a name, so rename one`);
    }
    if (hasCode(error, 'EACCES', 'EROFS')) {
      return new UserError(
        'store-read-only',
        `Cannot write to ${this.root}. Choose a writable --store folder.`,
      );
    }
    if (hasCode(error, 'ENOSPC', 'EDQUOT')) {
      return new UserError(
        'store-full',
        `The disk under ${this.root} is full. Free space; cache/ is safe to delete.`,
      );
    }
    return error;
  }
}
