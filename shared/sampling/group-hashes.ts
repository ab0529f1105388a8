import { hashNumber, hashText, mix } from '../hash.js';
import type { Column } from '../table/frame.js';

/** The same hash for all rows with the same value. Rows without a value are one group. */
export function groupHashes(column: Column, seed: number): Uint32Array {
  if (column.type !== 'text') {
    const { values } = column;
    const hashes = new Uint32Array(values.length);
    for (let row = 0; row < hashes.length; row++) hashes[row] = mix(seed, hashNumber(values[row]));
    return hashes;
  }
  const { codes, dictionary } = column;
  const byCode = dictionary.map((value) => mix(seed, hashText(value)));
  const hashes = new Uint32Array(codes.length);
  for (let row = 0; row < hashes.length; row++) hashes[row] = codes[row] < 0 ? seed : byCode[codes[row]];
  return hashes;
}
