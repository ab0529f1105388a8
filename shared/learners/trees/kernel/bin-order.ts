// The bins of one feature that hold some of a node's rows, in an order. Every prefix of it is a candidate split.
import { at, put } from './memory';
import { Node, levelSets, rules } from './node';
import { BY_LEVEL, LEVEL_SET_BYTES, MISSING_LEFT, MISSING_RIGHT, ruleAt } from './partition';
import { drawnSplit } from './random-cut';
import { cutsAreRandom } from './settings';
import { MISSING, isCategorical } from './table';

/** A byte per position: the bin that is there. */
export const ORDER = memory.data(272, 16);
/** A double for each bin, by which `sortBins` orders them. */
export const SORT_KEYS = memory.data(2048, 16);
/** A byte for each bin, 255 where a row fell. All are 0 between uses. */
export const TOUCHED = memory.data(256, 16);
const SHELL_GAPS = memory.data<u8>([57, 23, 10, 4, 1]);

/** The positions of `ORDER` that are in use. */
export let orderLength: i32 = 0;

export function setOrderLength(length: i32): void {
  orderLength = length;
}

export function binAt(position: i32): i32 {
  return at<u8>(ORDER, position);
}

function takeSixteenMarks(first: i32): u64 {
  const marks = i8x16.bitmask(v128.load(first, TOUCHED));
  v128.store(first, i8x16.splat(0), TOUCHED);
  return u64(marks);
}

/** Ascending, so the missing bin comes last. In a small node this is far quicker than looking at every bin. */
export function listTouchedBins(bins: i32): void {
  const hasMissing = at<u8>(TOUCHED, MISSING) != 0;
  put<u8>(TOUCHED, MISSING, 0);
  let length = 0;
  for (let first = 0; first < bins; first += 64) {
    let marks = takeSixteenMarks(first) | (takeSixteenMarks(first + 16) << 16);
    marks |= (takeSixteenMarks(first + 32) << 32) | (takeSixteenMarks(first + 48) << 48);
    for (; marks != 0; marks &= marks - 1) put<u8>(ORDER, length++, u8(first + i32(ctz(marks))));
  }
  put<u8>(ORDER, length, u8(MISSING));
  orderLength = length + i32(hasMissing);
}

/** Shell sort by key, and by bin where keys tie. */
export function sortBins(): void {
  for (let pass = orderLength > 16 ? 0 : 4; pass < 5; pass++) {
    const gap: i32 = at<u8>(SHELL_GAPS, pass);
    for (let next = gap; next < orderLength; next++) {
      const bin = binAt(next);
      const key = at<f64>(SORT_KEYS, bin);
      let place = next;
      for (; place >= gap; place -= gap) {
        const other = binAt(place - gap);
        const otherKey = at<f64>(SORT_KEYS, other);
        if (otherKey < key || (otherKey == key && other < bin)) break;
        put<u8>(ORDER, place, u8(other));
      }
      put<u8>(ORDER, place, u8(bin));
    }
  }
}

/** A numeric feature is tried with its missing values on each side. Returns false when it has none to move. */
export function moveMissingFirst(): bool {
  if (orderLength < 3 || binAt(orderLength - 1) != MISSING) return false;
  memory.copy(ORDER + 1, ORDER, orderLength - 1);
  put<u8>(ORDER, 0, u8(MISSING));
  return true;
}

function recordLevels(node: Node, from: i32, to: i32): void {
  const levelSet = levelSets + usize(node.index) * LEVEL_SET_BYTES;
  v128.store(levelSet, i8x16.splat(0));
  v128.store(levelSet, i8x16.splat(0), 16);
  for (let position = from; position < to; position++) {
    const bin = binAt(position);
    put<i32>(levelSet, bin >> 5, at<i32>(levelSet, bin >> 5) | (1 << bin));
  }
}

/**
 * Makes the first `length` bins against the rest the node's best split, and returns whether they are its left side.
 * What the node did not see, be it a level or a missing value, will go with the heavier side.
 */
export function recordSplit(node: Node, feature: i32, length: i32, prefixIsHeavier: bool): bool {
  const rule = ruleAt(rules, node.index);
  rule.feature = feature;
  if (isCategorical(feature)) {
    rule.kind = BY_LEVEL;
    rule.split = node.index;
    if (prefixIsHeavier) recordLevels(node, length, orderLength);
    else recordLevels(node, 0, length);
    return !prefixIsHeavier;
  }
  const sawMissing = binAt(0) == MISSING || binAt(orderLength - 1) == MISSING;
  rule.kind = (sawMissing ? binAt(0) == MISSING : prefixIsHeavier) ? MISSING_LEFT : MISSING_RIGHT;
  const last = binAt(length - 1);
  const next = binAt(length);
  // The threshold goes midway through any empty bins. Against missing values alone, every value goes left.
  rule.split = cutsAreRandom ? drawnSplit : next == MISSING ? MISSING - 1 : (last + next - 1) >> 1;
  return true;
}
