// Columns that a join has added to a partition. They lie in the cache, with a cell for each of its rows.
import { UserError } from '../errors.js';
import { decodeBinary } from '../storage/binary.js';
import type { BlobStore, ByteRange } from '../storage/store.js';
import { findColumn, type Column, type ColumnSpec, type Frame } from '../table/frame.js';
import { foldName } from './names.js';
import type { PlacedPartition, ReadContext } from './types.js';

export const cacheOf = ({ cache, store }: ReadContext): BlobStore => cache ?? store;

export async function readStored<T>(context: ReadContext, path: string, range?: ByteRange): Promise<T> {
  const blob = await cacheOf(context).read(path, range);
  if (!blob) throw new Error(`${path} was deleted while a join needed it. Start the run again.`);
  return decodeBinary(blob.bytes) as T;
}

const holds = (names: string[], { name }: ColumnSpec): boolean =>
  names.some((stored) => foldName(stored) === foldName(name));

export function isJoined({ joined = [] }: PlacedPartition, column: ColumnSpec): boolean {
  return joined.some(({ names }) => holds(names, column));
}

const isNumber = (type: ColumnSpec['type']): type is 'integer' | 'number' =>
  type === 'integer' || type === 'number';

/** An earlier model may know a column under another type than its table has now. */
function asType(column: Column, { name, type }: ColumnSpec): Column {
  if (column.type === type) return column;
  if (column.type !== 'text' && isNumber(column.type) && isNumber(type)) return { ...column, type };
  throw new UserError(
    'unreadable-rows',
    `the joined column "${name}" is of type ${column.type}, not ${type}`,
  );
}

/** Those of the columns that were joined to the partition. */
export async function readJoined(
  { joined = [] }: PlacedPartition,
  specs: ColumnSpec[],
  context: ReadContext,
): Promise<Column[]> {
  const needed = joined.filter(({ names }) => specs.some((spec) => holds(names, spec)));
  const frames = await Promise.all(needed.map(({ path }) => readStored<Frame>(context, path)));
  const stored = frames.flatMap(({ columns }) => columns);
  return specs.flatMap((spec) => {
    const column = findColumn(stored, spec.name);
    return column ? asType(column, spec) : [];
  });
}
