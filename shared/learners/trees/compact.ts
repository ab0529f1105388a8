// The stored form of a large model's trees: 9 to 28 bytes of file for each split, where JSON takes 60. Nothing is lost.
import {
  ByteReader,
  bytesNeeded,
  ByteWriter,
  leadingBytes,
  numbersFrom,
  type LeadingBytes,
} from './byte-codes.js';
import { readShape, writeShape } from './compact-shape.js';
import type { Tree } from './model.js';

/** Numbers for some nodes, `valueWidth` or one to each. With `codes`, each distinct row is held once and has a varint. */
export interface NodeNumbers extends LeadingBytes {
  codes: Uint8Array | null;
}

/** Lists of nodes run tree after tree, and within a tree by index. */
export interface CompactTrees {
  /** One for each tree. */
  weights: LeadingBytes;
  /** What `writeShape` gives for each. */
  shapes: Uint8Array;
  leafValues: NodeNumbers;
  leafCovers: NodeNumbers;
  splitGains: NodeNumbers;
  /** Null where all are 0. */
  splitValues: NodeNumbers | null;
  /** Null where each is the sum of its children's. */
  splitCovers: NodeNumbers | null;
}

type Field = 'value' | 'cover' | 'gain';
type Nodes = 'leaves' | 'splits';

/** Up to so many distinct rows, a code takes at most two bytes. */
const MAX_SHORT_CODES = 2 ** 14;

export function compacted(trees: Tree[], width: number): CompactTrees {
  const shapes = new ByteWriter();
  for (const tree of trees) writeShape(shapes, tree);
  const splitValues = gathered(trees, 'value', 'splits', width);
  const coversAddUp = trees.every(({ left, cover }) =>
    left.every((child, node) => child === 0 || cover[node] === cover[child] + cover[child + 1]),
  );
  return {
    weights: leadingBytes(Float64Array.from(trees, (tree) => tree.weight)),
    shapes: shapes.finish(),
    leafValues: encoded(gathered(trees, 'value', 'leaves', width), width),
    leafCovers: encoded(gathered(trees, 'cover', 'leaves', 1), 1),
    splitGains: encoded(gathered(trees, 'gain', 'splits', 1), 1),
    splitValues: areAllZero(splitValues) ? null : encoded(splitValues, width),
    splitCovers: coversAddUp ? null : encoded(gathered(trees, 'cover', 'splits', 1), 1),
  };
}

export function expanded(compact: CompactTrees, width: number): Tree[] {
  const shapes = new ByteReader(compact.shapes);
  const trees = Array.from(numbersFrom(compact.weights), (weight): Tree => {
    const shape = readShape(shapes);
    const zeros = (each: number): number[] => new Array<number>(each * shape.left.length).fill(0);
    return { weight, ...shape, value: zeros(width), cover: zeros(1), gain: zeros(1) };
  });
  if (shapes.remaining > 0) throw new RangeError('There are more shapes than trees.');
  scatter(compact.leafValues, trees, 'value', 'leaves', width);
  scatter(compact.leafCovers, trees, 'cover', 'leaves', 1);
  scatter(compact.splitGains, trees, 'gain', 'splits', 1);
  if (compact.splitValues !== null) scatter(compact.splitValues, trees, 'value', 'splits', width);
  if (compact.splitCovers !== null) scatter(compact.splitCovers, trees, 'cover', 'splits', 1);
  else trees.forEach(sumCovers);
  return trees;
}

export function sumCovers({ left, cover }: Tree): void {
  for (let node = left.length - 1; node >= 0; node--) {
    if (left[node] !== 0) cover[node] = cover[left[node]] + cover[left[node] + 1];
  }
}

function areAllZero(numbers: Float64Array): boolean {
  for (let i = 0; i < numbers.length; i++) if (numbers[i] !== 0) return false;
  return true;
}

function countOf(trees: Tree[], nodes: Nodes): number {
  return trees.reduce((count, { left }) => count + (left.length >> 1) + Number(nodes === 'leaves'), 0);
}

function gathered(trees: Tree[], field: Field, nodes: Nodes, width: number): Float64Array {
  const numbers = new Float64Array(countOf(trees, nodes) * width);
  const wantsLeaves = nodes === 'leaves';
  let next = 0;
  for (const { left, [field]: source } of trees) {
    for (let node = 0; node < left.length; node++) {
      if ((left[node] === 0) !== wantsLeaves) continue;
      for (let k = 0; k < width; k++) numbers[next++] = source[node * width + k];
    }
  }
  return numbers;
}

function scatter(stored: NodeNumbers, trees: Tree[], field: Field, nodes: Nodes, width: number): void {
  const numbers = numbersFrom(stored);
  const codes = stored.codes && new ByteReader(stored.codes);
  const wantsLeaves = nodes === 'leaves';
  let count = 0;
  for (const { left, [field]: target } of trees) {
    for (let node = 0; node < left.length; node++) {
      if ((left[node] === 0) !== wantsLeaves) continue;
      const first = (codes === null ? count++ : codes.varint()) * width;
      if (first + width > numbers.length) throw new RangeError('A node has no numbers.');
      for (let k = 0; k < width; k++) target[node * width + k] = numbers[first + k];
    }
  }
  if ((codes?.remaining ?? numbers.length - count * width) > 0)
    throw new RangeError('Numbers are left over.');
}

/** Whichever form is shorter. Covers are mostly small counts, and a forest's leaves mostly hold one class. */
function encoded(numbers: Float64Array, width: number): NodeNumbers {
  const coded = withCodes(numbers, width, width === 1 ? MAX_SHORT_CODES : numbers.length / width / 2);
  const isShorter =
    coded !== null && coded.bytes.length + coded.codes.length < numbers.length * bytesNeeded(numbers);
  return isShorter ? coded : { ...leadingBytes(numbers), codes: null };
}

/** Codes are given in order of appearance, which tends to give common rows short ones. Null past `limit` of them. */
function withCodes(
  numbers: Float64Array,
  width: number,
  limit: number,
): (LeadingBytes & { codes: Uint8Array }) | null {
  const codeOf = new Map<number | string, number>();
  const distinct: number[] = [];
  const codes = new ByteWriter();
  const bytes = Buffer.from(numbers.buffer);
  for (let first = 0; first < numbers.length; first += width) {
    const key = width === 1 ? numbers[first] : bytes.toString('latin1', 8 * first, 8 * (first + width));
    let code = codeOf.get(key);
    if (code === undefined) {
      if (codeOf.size >= limit) return null;
      codeOf.set(key, (code = codeOf.size));
      for (let k = 0; k < width; k++) distinct.push(numbers[first + k]);
    }
    codes.varint(code);
  }
  return { ...leadingBytes(Float64Array.from(distinct)), codes: codes.finish() };
}
