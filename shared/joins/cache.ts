// What the tasks of a join leave for each other. A path is made of all that determines its content.
import { Readable } from 'node:stream';
import { sum } from '../arithmetic.js';
import { cacheOf, readStored } from '../ingest/stored-columns.js';
import type { ReadContext } from '../ingest/types.js';
import { softwareVersion } from '../software.js';
import { binaryChunks, encodeBinary } from '../storage/binary.js';
import { contentKey } from '../storage/content-key.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { ByteRange } from '../storage/store.js';
import type { Frame } from '../table/frame.js';

/** Raise it when a task would give another output for the same input. */
const JOINS_VERSION = 1;
const SMALL_PIECE_BYTES = 2 ** 18;

export function pathOf(...determinants: unknown[]): string {
  return `cache/joins/${contentKey(JOINS_VERSION, softwareVersion(), determinants)}`;
}

export async function store(context: ReadContext, path: string, value: object): Promise<void> {
  await cacheOf(context).write(path, encodeBinary(value));
}

export function readAll<T>(context: ReadContext, paths: string[]): Promise<T[]> {
  return mapInParallel(paths, (path) => readStored<T>(context, path));
}

/** As a stream, which spares a copy of the rows. */
export async function storeFrame(context: ReadContext, path: string, frame: Frame): Promise<void> {
  await cacheOf(context).writeStream(path, Readable.from(binaryChunks(frame)));
}

/** The tasks whose output is not stored yet. */
export async function undone<Task extends { output: string }>(
  context: ReadContext,
  tasks: Task[],
): Promise<Task[]> {
  const stored = await mapInParallel(tasks, ({ output }) => cacheOf(context).stat(output));
  return tasks.filter((_, i) => !stored[i]);
}

/** Lists the frames that one blob holds end to end, so that each is a single range request. */
export interface Pieces {
  path: string;
  pieces: (ByteRange & { rows: number })[];
}

/** Stores frames one at a time. The caller then stores the list at `path`, which marks the work as done. */
export async function storePieces(
  context: ReadContext,
  path: string,
  frames: Iterable<Frame> | AsyncIterable<Frame>,
): Promise<Pieces> {
  const list: Pieces = { path: `${path}.rows`, pieces: [] };
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let offset = 0;
    for await (const frame of frames) {
      const parts = binaryChunks(frame);
      const length = sum(parts.map((part) => part.length));
      list.pieces.push({ offset, length, rows: frame.rows });
      offset += length;
      // A write for each column pays only where the columns are long.
      yield* length < SMALL_PIECE_BYTES ? [Buffer.concat(parts)] : parts;
    }
  }
  await cacheOf(context).writeStream(list.path, chunks());
  return list;
}

export function readPiece(context: ReadContext, { path, pieces }: Pieces, index: number): Promise<Frame> {
  const { offset, length } = pieces[index];
  return readStored<Frame>(context, path, { offset, length });
}
