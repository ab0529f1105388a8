import { at, put } from './memory';
import { orderedKey } from './sort';
import { MISSING } from './table';

/** Up to so many edges, comparing a value with all of them is quicker than a binary search. */
const MAX_COUNTED_EDGES: i32 = 24;
/** The edges as integers, which compare sooner than doubles, padded to 256. */
const EDGE_KEYS = memory.data(2048, 16);

/** One step of a binary search, without a branch. `passed` is the bytes of the edges known to be below the key. */
function advance(passed: usize, key: i64, step: usize): usize {
  const further = passed + step;
  return select<usize>(further, passed, key > load<i64>(further, EDGE_KEYS - 8));
}

function binAt(passed: usize, value: f64): u8 {
  return u8(select<i32>(i32(passed >> 3), MISSING, value == value));
}

/** The low halves of two pairs of 64-bit lanes. */
function lowHalves(first: v128, second: v128): v128 {
  return i32x4.shuffle(first, second, 0, 2, 4, 6);
}

/** Counts the edges below each of four values at a time. */
function countEdgesBelow(values: usize, count: i32, edges: usize, edgeCount: i32, bins: usize): void {
  for (let i = 0; i < count; i += 4) {
    const first = v128.load(values + usize(i) * 8);
    const second = v128.load(values + usize(i) * 8, 16);
    let firstBins = i64x2.splat(0);
    let secondBins = i64x2.splat(0);
    for (let edge = edges, end = edges + usize(edgeCount) * 8; edge < end; edge += 8) {
      const threshold = v128.load64_splat(edge);
      firstBins = i64x2.sub(firstBins, f64x2.lt(threshold, first));
      secondBins = i64x2.sub(secondBins, f64x2.lt(threshold, second));
    }
    // NaN differs from itself, and a byte of all ones is the missing bin.
    const four = v128.or(
      lowHalves(firstBins, secondBins),
      lowHalves(f64x2.ne(first, first), f64x2.ne(second, second)),
    );
    const halves = i16x8.narrow_i32x4_s(four, four);
    v128.store32_lane(bins + i, i8x16.narrow_i16x8_s(halves, halves), 0);
  }
}

export function findBins(values: usize, count: i32, edges: usize, edgeCount: i32, bins: usize): void {
  if (edgeCount <= MAX_COUNTED_EDGES) countEdgesBelow(values, count, edges, edgeCount, bins);
  else searchEdges(values, count, edges, edgeCount, bins);
}

/** Four searches run side by side to hide the wait for each load. */
function searchEdges(values: usize, count: i32, edges: usize, edgeCount: i32, bins: usize): void {
  for (let i = 0; i < 256; i++)
    put<i64>(EDGE_KEYS, i, i < edgeCount ? orderedKey(at<f64>(edges, i)) : i64.MAX_VALUE);
  const firstStep: usize = 8 << (31 - clz(edgeCount | 1));
  for (let i = 0; i < count; i += 4) {
    const a = orderedKey(at<f64>(values, i));
    const b = orderedKey(at<f64>(values, i + 1));
    const c = orderedKey(at<f64>(values, i + 2));
    const d = orderedKey(at<f64>(values, i + 3));
    let passedA: usize = 0;
    let passedB: usize = 0;
    let passedC: usize = 0;
    let passedD: usize = 0;
    for (let step = firstStep; step >= 8; step >>= 1) {
      passedA = inline.always(advance(passedA, a, step));
      passedB = inline.always(advance(passedB, b, step));
      passedC = inline.always(advance(passedC, c, step));
      passedD = inline.always(advance(passedD, d, step));
    }
    put<u8>(bins, i, inline.always(binAt(passedA, at<f64>(values, i))));
    put<u8>(bins, i + 1, inline.always(binAt(passedB, at<f64>(values, i + 1))));
    put<u8>(bins, i + 2, inline.always(binAt(passedC, at<f64>(values, i + 2))));
    put<u8>(bins, i + 3, inline.always(binAt(passedD, at<f64>(values, i + 3))));
  }
}

/** A level's index is its bin. NaN, and anything else that is not an index, is missing. */
export function levelBins(values: usize, count: i32, bins: usize): void {
  for (let i = 0; i < count; i++) {
    const value = at<f64>(values, i);
    put<u8>(bins, i, u8(value >= 0 && value < 255 ? i32(value) : MISSING));
  }
}
