import { gzipSync } from 'node:zlib';
import { rowsMarked } from '../../table/select-rows.js';
import { fileName } from '../names.js';
import { readRange } from '../sources/file-bytes.js';
import type { ParquetPiece, ReadContext, SourceFile } from '../types.js';
import { decodeZ85, readBitmap, type Runs } from './bitmap.js';
import { damagedDelta } from './errors.js';
import type { DeletionVector } from './types.js';

/** Early releases of Node 20 have no `zlib.crc32`, but a gzip stream ends with it and a length. */
function crc32(bytes: Buffer): number {
  return gzipSync(bytes, { level: 0 }).subarray(-8).readUInt32LE(0);
}

/** In a file, a bitmap has its length before it and its checksum after it. Null if either is wrong. */
async function bitmapOf(vector: DeletionVector, context: ReadContext): Promise<Buffer | null> {
  const { size } = vector;
  if ('inline' in vector) return decodeZ85(vector.inline)?.subarray(0, size) ?? null;
  const framed = await readRange(vector.file, { offset: vector.offset, length: size + 8 }, context);
  if (framed.length < size + 8 || framed.readUInt32BE(0) !== size) return null;
  const bytes = framed.subarray(4, 4 + size);
  return framed.readUInt32BE(4 + size) === crc32(bytes) ? bytes : null;
}

/** How many rows of the runs lie in a range. */
export function countWithin(runs: Runs, [first, end]: [number, number]): number {
  let count = 0;
  for (let at = 0; at < runs.length && runs[at] < end; at += 2)
    count += Math.max(0, Math.min(runs[at + 1], end) - Math.max(runs[at], first));
  return count;
}

/** The rows of a file that its Delta table has deleted. */
export async function deletedRuns(
  file: SourceFile,
  context: ReadContext,
  fileRows = Infinity,
): Promise<Runs> {
  if (!file.delta?.deletions) return [];
  const { table, deletions } = file.delta;
  const bitmap = await bitmapOf(deletions, context);
  const runs = bitmap && readBitmap(bitmap);
  if (runs && (runs.at(-1) ?? 0) <= fileRows && countWithin(runs, [0, Infinity]) === deletions.rows)
    return runs;
  throw damagedDelta(table, `the deletion vector of ${fileName(file.location)} is damaged`);
}

/** The rows of a piece that are not deleted, counted from its start. Null when all are left. */
export async function remainingRows(
  { file, piece }: { file: SourceFile; piece: ParquetPiece },
  context: ReadContext,
): Promise<Uint32Array | null> {
  if (!piece.deletedRows) return null;
  const [first, end] = piece.rowRange;
  const runs = await deletedRuns(file, context);
  const isDeleted = new Uint8Array(end - first);
  for (let at = 0; at < runs.length; at += 2)
    isDeleted.fill(1, Math.max(0, runs[at] - first), Math.max(0, runs[at + 1] - first));
  return rowsMarked(isDeleted, 0);
}
