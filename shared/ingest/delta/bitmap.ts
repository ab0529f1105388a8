// The bitmaps of deletion vectors: "Deletion Vector Format" in Delta's PROTOCOL.md, and RoaringFormatSpec.

/** Ascending stretches of rows, as first, end, first, end and so on. An end is the row after the last. */
export type Runs = number[];

const PORTABLE = 1681511377;
/** The form before it, which the protocol's own example has, with big-endian lengths. */
const NATIVE = 1681511376;
const WITHOUT_RUNS = 12346;
const WITH_RUNS = 12347;
const MAX_ARRAY_VALUES = 4096;
const CONTAINER_SPAN = 2 ** 16;

/** Reads numbers in order. Past the end, Buffer throws a RangeError. */
class Cursor {
  at = 0;
  constructor(readonly bytes: Buffer) {}

  /** Passes over so many bytes, and returns where they start. */
  take(length: number): number {
    return (this.at += length) - length;
  }

  short(): number {
    return this.bytes.readUInt16LE(this.take(2));
  }

  word(): number {
    return this.bytes.readUInt32LE(this.take(4));
  }
}

function addRun(runs: Runs, first: number, length: number): void {
  const lastEnd = runs.at(-1) ?? -1;
  if (first < lastEnd) throw new RangeError('The rows do not ascend.');
  if (first === lastEnd) runs[runs.length - 1] += length;
  else runs.push(first, first + length);
}

/** A 32-bit bitmap: a header with the key and size of each container of 2^16 rows, then the containers. */
function readBucket(cursor: Cursor, base: number, runs: Runs): void {
  const cookie = cursor.word();
  const hasRuns = cookie % CONTAINER_SPAN === WITH_RUNS;
  if (!hasRuns && cookie !== WITHOUT_RUNS) throw new RangeError('This is no Roaring bitmap.');
  const count = hasRuns ? (cookie >>> 16) + 1 : cursor.word();
  const runFlags = cursor.take(hasRuns ? Math.ceil(count / 8) : 0);
  const header = cursor.take(4 * count);
  // Offsets, of no use to a reader that goes in order.
  if (!hasRuns || count >= 4) cursor.take(4 * count);

  const { bytes } = cursor;
  for (let index = 0; index < count; index++) {
    const first = base + bytes.readUInt16LE(header + 4 * index) * CONTAINER_SPAN;
    const values = bytes.readUInt16LE(header + 4 * index + 2) + 1;
    if (hasRuns && bytes[runFlags + (index >> 3)] & (1 << (index & 7))) {
      for (let left = cursor.short(); left > 0; left--)
        addRun(runs, first + cursor.short(), cursor.short() + 1);
    } else if (values <= MAX_ARRAY_VALUES) {
      for (let left = values; left > 0; left--) addRun(runs, first + cursor.short(), 1);
    } else {
      for (let row = 0; row < CONTAINER_SPAN; row += 16) {
        const bits = cursor.short();
        for (let bit = 0; bits >> bit; bit++) if ((bits >> bit) & 1) addRun(runs, first + row + bit, 1);
      }
    }
  }
}

function readBuckets(cursor: Cursor, runs: Runs): void {
  const { bytes } = cursor;
  const magic = cursor.word();
  if (magic === PORTABLE) {
    const count = cursor.word() + cursor.word() * 2 ** 32;
    for (let index = 0; index < count; index++) readBucket(cursor, cursor.word() * 2 ** 32, runs);
    return;
  }
  if (magic !== NATIVE && bytes.readUInt32BE(0) !== NATIVE) throw new RangeError('The format is unknown.');
  const count = magic === NATIVE ? cursor.word() : bytes.readUInt32BE(cursor.take(4));
  for (let key = 0; key < count; key++) {
    // The bucket's length.
    cursor.take(4);
    readBucket(cursor, key * 2 ** 32, runs);
  }
}

/** Null when the bytes are no such bitmap. */
export function readBitmap(bytes: Buffer): Runs | null {
  const runs: Runs = [];
  try {
    readBuckets(new Cursor(bytes), runs);
    return runs;
  } catch (error) {
    if ((error as Error).name === 'RangeError') return null;
    throw error;
  }
}

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';

/** Five characters are four bytes, highest first. Null when the text is not Z85. */
export function decodeZ85(text: string): Buffer | null {
  if (text.length % 5 !== 0) return null;
  const bytes = Buffer.alloc((text.length / 5) * 4);
  for (let group = 0; group < text.length / 5; group++) {
    const digits = Array.from(text.slice(5 * group, 5 * group + 5), (character) => Z85.indexOf(character));
    const word = digits.reduce((value, digit) => value * 85 + digit, 0);
    if (digits.includes(-1) || word >= 2 ** 32) return null;
    bytes.writeUInt32BE(word, 4 * group);
  }
  return bytes;
}
