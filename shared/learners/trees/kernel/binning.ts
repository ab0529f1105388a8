import { at, put } from './memory';
import { orderedKey } from './sort';
import { MISSING } from './table';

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

/** Four searches run side by side to hide the wait for each load. */
export function findBins(values: usize, count: i32, edges: usize, edgeCount: i32, bins: usize): void {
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
