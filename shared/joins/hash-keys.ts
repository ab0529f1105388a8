import { hashText, mix } from '../hash.js';
import type { Column } from '../table/frame.js';

/** 7 and 7.0 are one double, and the sign is left out so that 0 and -0 agree. */
function addNumbers(values: Float64Array, hashes: Uint32Array): void {
  const words = new Uint32Array(values.buffer, values.byteOffset, 2 * hashes.length);
  for (let row = 0; row < hashes.length; row++)
    hashes[row] = mix(hashes[row] ^ words[2 * row], words[2 * row + 1] & 0x7fffffff);
}

function addTexts(codes: Int32Array, byCode: Uint32Array, hashes: Uint32Array): void {
  for (let row = 0; row < hashes.length; row++)
    if (codes[row] >= 0) hashes[row] = mix(hashes[row], byCode[codes[row]]);
}

/** A hash of each row's keys, which is the same in either table of a join. */
export function hashKeys(keys: Column[], rows: number): Uint32Array {
  const hashes = new Uint32Array(rows);
  for (const key of keys) {
    if (key.type === 'text') addTexts(key.codes, new Uint32Array(key.dictionary.map(hashText)), hashes);
    else addNumbers(key.values, hashes);
  }
  return hashes;
}

function isSame(keys: Float64Array[], a: number, b: number): boolean {
  for (let key = 0; key < keys.length; key++) if (keys[key][a] !== keys[key][b]) return false;
  return true;
}

/** The first row whose keys an earlier row has too, or -1. NaN is missing, and equals nothing. */
export function firstRepeat(keys: Float64Array[]): number {
  const rows = keys[0].length;
  const hashes = new Uint32Array(rows);
  for (const key of keys) addNumbers(key, hashes);
  // Open addressing, at most half full. The high bits pick the slot, as the rows of a bucket may share the low ones.
  const bits = 33 - Math.clz32(rows);
  const slots = new Int32Array(2 ** bits).fill(-1);
  for (let row = 0; row < rows; row++) {
    if (!isSame(keys, row, row)) continue;
    let slot = hashes[row] >>> (32 - bits);
    for (; slots[slot] >= 0; slot = (slot + 1) & (slots.length - 1))
      if (hashes[slots[slot]] === hashes[row] && isSame(keys, slots[slot], row)) return row;
    slots[slot] = row;
  }
  return -1;
}
