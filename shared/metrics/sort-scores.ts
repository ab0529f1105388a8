import { endianness } from 'node:os';

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
/** Below this many items, clearing the radix counts costs more than comparing. */
const SHORT_RUN = 64;
const HIGH_WORD = endianness() === 'LE' ? 1 : 0;

/** Rows and the keys that they are being sorted by, side by side. */
interface Keyed {
  keys: Uint32Array;
  rows: Uint32Array;
}

/**
 * The rows in descending order of score, ties in row order. Scores must not be NaN.
 *
 * A radix sort on the high 32 bits of each double settles nearly every row. Only rows that agree on those bits
 * are then sorted on the low 32.
 */
export function sortScores(scores: Float64Array): Uint32Array {
  const count = scores.length;
  const words = new Uint32Array(scores.buffer, scores.byteOffset, 2 * count);
  const items = { keys: new Uint32Array(count), rows: new Uint32Array(count) };
  const spare = { keys: new Uint32Array(count), rows: new Uint32Array(count) };
  const starts = new Uint32Array(DIGITS);
  const { keys, rows } = items;

  // The bits of a negative double already rise as it falls. Those of a positive one must be flipped.
  for (let row = 0; row < count; row++) {
    const high = words[2 * row + HIGH_WORD];
    keys[row] = scores[row] < 0 ? high : ~high & 0x7fffffff;
    rows[row] = row;
  }
  sortRange(items, spare, starts, 0, count);

  for (let from = 0, to = 0; from < count; from = to) {
    while (to < count && keys[to] === keys[from]) to++;
    if (to - from === 1) continue;
    const flip = scores[rows[from]] < 0 ? 0 : -1;
    let differences = 0;
    for (let i = from; i < to; i++) {
      keys[i] = words[2 * rows[i] + 1 - HIGH_WORD] ^ flip;
      differences |= keys[i] ^ keys[from];
    }
    if (differences !== 0) sortRange(items, spare, starts, from, to);
  }
  return rows;
}

function sortRange(items: Keyed, spare: Keyed, starts: Uint32Array, from: number, to: number): void {
  if (to - from <= SHORT_RUN) return insertionSort(items, from, to);
  sortByDigit(items, spare, starts, from, to, 0);
  sortByDigit(spare, items, starts, from, to, DIGIT_BITS);
  sortByDigit(items, spare, starts, from, to, 2 * DIGIT_BITS);
  items.keys.set(spare.keys.subarray(from, to), from);
  items.rows.set(spare.rows.subarray(from, to), from);
}

function sortByDigit(
  { keys, rows }: Keyed,
  { keys: sortedKeys, rows: sortedRows }: Keyed,
  starts: Uint32Array,
  from: number,
  to: number,
  shift: number,
): void {
  starts.fill(0);
  for (let i = from; i < to; i++) starts[(keys[i] >>> shift) & (DIGITS - 1)]++;
  for (let digit = 0, next = from; digit < DIGITS; digit++) {
    const size = starts[digit];
    starts[digit] = next;
    next += size;
  }
  for (let i = from; i < to; i++) {
    const place = starts[(keys[i] >>> shift) & (DIGITS - 1)]++;
    sortedKeys[place] = keys[i];
    sortedRows[place] = rows[i];
  }
}

function insertionSort({ keys, rows }: Keyed, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const key = keys[i];
    const row = rows[i];
    let place = i;
    for (; place > from && keys[place - 1] > key; place--) {
      keys[place] = keys[place - 1];
      rows[place] = rows[place - 1];
    }
    keys[place] = key;
    rows[place] = row;
  }
}
