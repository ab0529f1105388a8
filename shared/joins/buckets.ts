import { hashText, mix } from '../hash.js';
import type { Column, Frame } from '../table/frame.js';
import { takeRows } from '../table/select-rows.js';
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

/** Mixes a column into the hashes. 7 and 7.0 are one double, and the sign is left out so that 0 and -0 agree. */
function addColumn(column: Column, hashes: Uint32Array): void {
  if (column.type === 'text') {
    const { codes } = column;
    const byCode = Uint32Array.from(column.dictionary, (text) => hashText(text));
    for (let row = 0; row < hashes.length; row++)
      if (codes[row] >= 0) hashes[row] = mix(hashes[row], byCode[codes[row]]);
    return;
  }
  const words = new Uint32Array(column.values.buffer, column.values.byteOffset, 2 * hashes.length);
  for (let row = 0; row < hashes.length; row++)
    hashes[row] = mix(hashes[row] ^ words[2 * row], words[2 * row + 1] & 0x7fffffff);
}

function markMissing(column: Column, bucketOf: Uint32Array, nowhere: number): void {
  if (column.type === 'text') {
    for (let row = 0; row < bucketOf.length; row++) if (column.codes[row] < 0) bucketOf[row] = nowhere;
  } else {
    for (let row = 0; row < bucketOf.length; row++)
      if (Number.isNaN(column.values[row])) bucketOf[row] = nowhere;
  }
}

/** A counting sort of the rows, and where each bucket ends in it. */
function sortRows(
  join: Join,
  frame: Frame,
  { buckets, byTime }: Layout,
): { order: Uint32Array; ends: Uint32Array } {
  const keys = keysIn(join, frame);
  const bucketOf = new Uint32Array(frame.rows);
  if (buckets > 1) for (const key of byTime ? keys : keys.slice(0, join.on.length)) addColumn(key, bucketOf);
  for (let row = 0; row < frame.rows; row++) bucketOf[row] %= buckets;
  for (const key of keys) markMissing(key, bucketOf, buckets);

  const ends = new Uint32Array(buckets + 2);
  for (let row = 0; row < frame.rows; row++) ends[bucketOf[row] + 1]++;
  for (let bucket = 1; bucket <= buckets; bucket++) ends[bucket] += ends[bucket - 1];
  const order = new Uint32Array(frame.rows);
  for (let row = 0; row < frame.rows; row++) order[ends[bucketOf[row]]++] = row;
  return { order, ends };
}

/** The rows of each bucket, in their order. A row that lacks a key or its time can match nothing, and is in none. */
export function* splitIntoBuckets(join: Join, frame: Frame, layout: Layout): Generator<Frame> {
  const { order, ends } = sortRows(join, frame, layout);
  for (let bucket = 0; bucket < layout.buckets; bucket++) {
    const { rows, columns } = takeRows(
      frame,
      order.subarray(bucket > 0 ? ends[bucket - 1] : 0, ends[bucket]),
    );
    yield { rows, columns: columns.map(compact) };
  }
}
