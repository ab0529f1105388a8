import type { Column, Frame } from '../table/frame.js';
import { hashKeys } from './hash-keys.js';
import { compact, keysIn } from './sides.js';
import type { Join, JoinContext } from './types.js';

/** How a table is cut into parts that each fit in memory. */
export interface Layout {
  buckets: number;
  /**
   * The time is hashed along with the keys, for an as-of join whose keys are too few to spread its rows. A row of ours
   * may then match in any bucket.
   */
  byTime: boolean;
}

/** A task holds a bucket twice while it loads it, and as much of our rows, and DuckDB's hash table of their keys. */
export const bucketBytes = ({ memoryBytes }: JoinContext): number => memoryBytes / 24;

function markMissing(column: Column, bucketOf: Uint32Array, nowhere: number): void {
  if (column.type === 'text') {
    for (let row = 0; row < bucketOf.length; row++) if (column.codes[row] < 0) bucketOf[row] = nowhere;
  } else {
    for (let row = 0; row < bucketOf.length; row++)
      if (Number.isNaN(column.values[row])) bucketOf[row] = nowhere;
  }
}

/** A counting sort: the place of each row, and where each bucket ends. */
function sortRows(
  join: Join,
  frame: Frame,
  { buckets, byTime }: Layout,
): { places: Uint32Array; ends: Uint32Array } {
  const keys = keysIn(join, frame);
  const places = hashKeys(buckets === 1 ? [] : byTime ? keys : keys.slice(0, join.on.length), frame.rows);
  for (let row = 0; row < frame.rows; row++) places[row] %= buckets;
  for (const key of keys) markMissing(key, places, buckets);

  const ends = new Uint32Array(buckets + 2);
  for (let row = 0; row < frame.rows; row++) ends[places[row] + 1]++;
  for (let bucket = 1; bucket <= buckets; bucket++) ends[bucket] += ends[bucket - 1];
  for (let row = 0; row < frame.rows; row++) places[row] = ends[places[row]]++;
  return { places, ends };
}

/** One pass over the column, where taking each bucket's rows in turn would be a pass for each. */
function reorder(column: Column, places: Uint32Array): Column {
  if (column.type === 'text') {
    const [from, codes] = [column.codes, new Int32Array(places.length)];
    for (let row = 0; row < places.length; row++) codes[places[row]] = from[row];
    return { ...column, codes };
  }
  const [from, values] = [column.values, new Float64Array(places.length)];
  for (let row = 0; row < places.length; row++) values[places[row]] = from[row];
  return { ...column, values };
}

/** The rows of each bucket, in their order. A row that lacks a key or its time can match nothing, and is in none. */
export function* splitIntoBuckets(join: Join, frame: Frame, layout: Layout): Generator<Frame> {
  const { places, ends } = sortRows(join, frame, layout);
  const sorted = frame.columns.map((column) => reorder(column, places));
  for (let bucket = 0; bucket < layout.buckets; bucket++) {
    const [first, end] = [bucket > 0 ? ends[bucket - 1] : 0, ends[bucket]];
    const columns = sorted.map((column) =>
      column.type === 'text'
        ? compact({ ...column, codes: column.codes.subarray(first, end) })
        : { ...column, values: column.values.subarray(first, end) },
    );
    yield { rows: end - first, columns };
  }
}
