import { at, put } from './memory';
import { MISSING } from './table';

/** One step of a binary search, without a branch. `edge` points at the first edge not known to be below the value. */
function advance(edge: usize, value: f64, step: usize): usize {
  return edge + (step & (0 - usize(value > load<f64>(edge + step - 8))));
}

function binAt(edges: usize, edge: usize, value: f64): u8 {
  return u8(select<i32>(i32(edge - edges) >> 3, MISSING, value == value));
}

/** `edges` is padded with infinity to 256 doubles. Four searches run side by side to hide the wait for each load. */
export function findBins(values: usize, count: i32, edges: usize, edgeCount: i32, bins: usize): void {
  const firstStep: usize = 8 << (31 - clz(edgeCount | 1));
  for (let i = 0; i < count; i += 4) {
    const a = at<f64>(values, i);
    const b = at<f64>(values, i + 1);
    const c = at<f64>(values, i + 2);
    const d = at<f64>(values, i + 3);
    let edgeA = edges;
    let edgeB = edges;
    let edgeC = edges;
    let edgeD = edges;
    for (let step = firstStep; step >= 8; step >>= 1) {
      edgeA = inline.always(advance(edgeA, a, step));
      edgeB = inline.always(advance(edgeB, b, step));
      edgeC = inline.always(advance(edgeC, c, step));
      edgeD = inline.always(advance(edgeD, d, step));
    }
    put<u8>(bins, i, inline.always(binAt(edges, edgeA, a)));
    put<u8>(bins, i + 1, inline.always(binAt(edges, edgeB, b)));
    put<u8>(bins, i + 2, inline.always(binAt(edges, edgeC, c)));
    put<u8>(bins, i + 3, inline.always(binAt(edges, edgeD, d)));
  }
}

/** A level's index is its bin. NaN, and anything else that is not an index, is missing. */
export function levelBins(values: usize, count: i32, bins: usize): void {
  for (let i = 0; i < count; i++) {
    const value = at<f64>(values, i);
    put<u8>(bins, i, u8(value >= 0 && value < 255 ? i32(value) : MISSING));
  }
}
