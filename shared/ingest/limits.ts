import { UserError } from '../errors.js';
import { MEBIBYTE } from '../units.js';

export const MAX_COLUMNS = 10_000;
export const MAX_LINE_BYTES = 16 * MEBIBYTE;
export const MAX_FILES = 100_000;
export const MAX_ARCHIVE_BYTES = 256 * MEBIBYTE;
/** Rejected rows of one partition that are kept with their text. All are counted. */
export const MAX_REJECTED_LISTED = 10_000;

/** Deflate cannot pass about 1,000 to 1, and tables seldom pass 50. */
const MAX_EXPANSION = 500;
const ALWAYS_ALLOWED_BYTES = 128 * MEBIBYTE;
const MAX_DECOMPRESSED_BYTES = 256 * 1024 * MEBIBYTE;

export function checkColumnCount(count: number, source: string): void {
  if (count <= MAX_COLUMNS) return;
  throw new UserError(
    'too-many-columns',
    `${source} has more than ${MAX_COLUMNS} columns, which is the limit. Remove the columns you do not need.`,
  );
}

export function checkFileCount(count: number, location: string): void {
  if (count <= MAX_FILES) return;
  throw new UserError(
    'too-many-files',
    `${location} holds more than ${MAX_FILES} files, which is the limit. Name a smaller folder or a glob.`,
  );
}

export function checkLineLength(bytes: number, source: string): void {
  if (bytes <= MAX_LINE_BYTES) return;
  throw new UserError(
    'line-too-long',
    `${source} has a line longer than ${MAX_LINE_BYTES / MEBIBYTE} MB, which is the limit. Check that it is a table with one row a line.`,
  );
}

export function checkExpansion(sizes: { compressed: number; expanded: number }, source: string): void {
  const allowed = Math.max(ALWAYS_ALLOWED_BYTES, sizes.compressed * MAX_EXPANSION);
  if (sizes.expanded <= Math.min(allowed, MAX_DECOMPRESSED_BYTES)) return;
  throw new UserError(
    'too-large-decompressed',
    `${source} decompresses to more than ${MAX_EXPANSION} times its size or more than 256 GB, which is the limit. If it really is a table, decompress it first.`,
  );
}
