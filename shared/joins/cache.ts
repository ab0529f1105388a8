// What the tasks of a join leave for each other. A path is made of all that determines its content.
import { cacheOf, readStored } from '../ingest/stored-columns.js';
import type { ReadContext } from '../ingest/types.js';
import { softwareVersion } from '../software.js';
import { encodeBinary } from '../storage/binary.js';
import { contentKey } from '../storage/content-key.js';
import { mapInParallel } from '../storage/in-parallel.js';
import type { ByteRange } from '../storage/store.js';
import type { Frame } from '../table/frame.js';

/** Raise it when a task would give another output for the same input. */
const JOINS_VERSION = 1;

export function pathOf(...determinants: unknown[]): string {
  return `cache/joins/${contentKey(JOINS_VERSION, softwareVersion(), determinants)}`;
}

export async function store(context: ReadContext, path: string, value: object): Promise<void> {
  await cacheOf(context).write(path, encodeBinary(value));
}

export function readAll<T>(context: ReadContext, paths: string[]): Promise<T[]> {
  return mapInParallel(paths, (path) => readStored<T>(context, path));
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
      const bytes = encodeBinary(frame);
      list.pieces.push({ offset, length: bytes.length, rows: frame.rows });
      offset += bytes.length;
      yield bytes;
    }
  }
  await cacheOf(context).writeStream(list.path, chunks());
  return list;
}

export function readPiece(context: ReadContext, { path, pieces }: Pieces, index: number): Promise<Frame> {
  const { offset, length } = pieces[index];
  return readStored<Frame>(context, path, { offset, length });
}
