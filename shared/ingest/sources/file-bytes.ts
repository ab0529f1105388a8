import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import path from 'node:path';
import { UserError } from '../../errors.js';
import type { ByteRange } from '../../storage/store.js';
import { MEBIBYTE } from '../../units.js';
import type { ReadContext, SourceFile } from '../types.js';
import { openBlobSource } from './blob-source.js';
import { localVersion, unreadableFile } from './local-files.js';

function changedWhileRead(file: SourceFile): UserError {
  return new UserError(
    'file-changed',
    `${file.location} changed while it was being read. Start again once it is complete.`,
  );
}

export function isLocal(file: SourceFile): boolean {
  return path.isAbsolute(file.location);
}

/** Synchronous, because a hop to the I/O threads and back takes longer than reading a small file. */
function readLocal(file: SourceFile, { offset, length }: ByteRange, space?: Buffer): Buffer {
  let descriptor: number;
  try {
    descriptor = openSync(file.location, 'r');
  } catch (error) {
    throw unreadableFile(file.location, error);
  }
  try {
    const bytes = space?.subarray(0, length) ?? Buffer.allocUnsafe(length);
    for (let filled = 0; filled < length;) {
      const count = readSync(descriptor, bytes, filled, length - filled, offset + filled);
      if (count === 0) throw changedWhileRead(file);
      filled += count;
    }
    if (localVersion(fstatSync(descriptor, { bigint: true })) !== file.version) throw changedWhileRead(file);
    return bytes;
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Reads a range of the listed version of a file. A range that passes the end is cut short.
 * @param space Room for the bytes, which a local file is read into.
 */
export async function readRange(
  file: SourceFile,
  wanted: ByteRange,
  context: ReadContext,
  space?: Buffer,
): Promise<Buffer> {
  const range = { offset: wanted.offset, length: Math.min(wanted.length, file.size - wanted.offset) };
  if (range.length <= 0) return Buffer.alloc(0);
  if (isLocal(file) && context.access.localRoot !== null) return readLocal(file, range, space);
  const source = await openBlobSource(file.location, context);
  const blob = await source.blobs.read(source.path, range);
  if (blob?.etag !== file.version) throw changedWhileRead(file);
  return Buffer.from(blob.bytes.buffer, blob.bytes.byteOffset, blob.bytes.length);
}

/** The allocator reuses small buffers, while a request for a blob has a fixed cost worth spreading. */
const CHUNK_BYTES = { local: MEBIBYTE, blob: 8 * MEBIBYTE };

export async function* readChunks(
  file: SourceFile,
  context: ReadContext,
  { offset: start, length }: ByteRange = { offset: 0, length: file.size },
): AsyncGenerator<Buffer> {
  const end = Math.min(start + length, file.size);
  const step = isLocal(file) ? CHUNK_BYTES.local : CHUNK_BYTES.blob;
  for (let offset = start; offset < end; offset += step) {
    yield await readRange(file, { offset, length: Math.min(step, end - offset) }, context);
  }
}
