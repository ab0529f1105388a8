// How a tree routes rows, as bytes. After the numbers of splits and of level sets come, for each pair of children in
// turn: how far before them their parent is, its feature x 2 + missingLeft, and its `split`. Then the level sets.
import type { ByteReader, ByteWriter } from './byte-codes.js';
import type { Tree } from './model.js';

type Shape = Pick<Tree, 'left' | 'feature' | 'split' | 'missingLeft' | 'levelSets'>;

/** A set of so many levels or more is written as a bit for each of 256. */
const MASK_BYTES = 32;

export function writeShape(bytes: ByteWriter, { left, feature, split, missingLeft, levelSets }: Shape): void {
  const parents = new Int32Array(left.length >> 1);
  for (let node = 0; node < left.length; node++) if (left[node] !== 0) parents[left[node] >> 1] = node;
  bytes.varint(parents.length);
  bytes.varint(levelSets.length);
  for (const node of parents) {
    bytes.varint(left[node] - node);
    bytes.varint(2 * feature[node] + missingLeft[node]);
    bytes.varint(split[node]);
  }
  for (const levels of levelSets) {
    bytes.byte(Math.min(levels.length, MASK_BYTES));
    for (const byte of levels.length < MASK_BYTES ? levels : maskOf(levels)) bytes.byte(byte);
  }
}

export function readShape(bytes: ByteReader): Shape {
  const [splits, sets] = [bytes.varint(), bytes.varint()];
  if (3 * splits + sets > bytes.remaining) throw new RangeError('A tree is cut short.');
  const [left, feature, split, missingLeft] = [0, 1, 2, 3].map(() =>
    new Array<number>(2 * splits + 1).fill(0),
  );
  for (let child = 1; child < left.length; child += 2) {
    const node = child - bytes.varint();
    if (node === child || left[node] !== 0) throw new RangeError('A node has no parent.');
    const featureAndSide = bytes.varint();
    left[node] = child;
    feature[node] = featureAndSide >>> 1;
    missingLeft[node] = featureAndSide & 1;
    split[node] = bytes.varint();
  }
  return {
    left,
    feature,
    split,
    missingLeft,
    levelSets: Array.from({ length: sets }, () => readLevels(bytes)),
  };
}

function maskOf(levels: number[]): Uint8Array {
  const mask = new Uint8Array(MASK_BYTES);
  for (const level of levels) mask[level >> 3] |= 1 << (level & 7);
  return mask;
}

function readLevels(bytes: ByteReader): number[] {
  const length = bytes.byte();
  const levels: number[] = [];
  for (let i = 0; i < length; i++) {
    if (length < MASK_BYTES) levels.push(bytes.byte());
    else
      for (let bits = bytes.byte(); bits !== 0; bits &= bits - 1)
        levels.push(8 * i + 31 - Math.clz32(bits & -bits));
  }
  return levels;
}
