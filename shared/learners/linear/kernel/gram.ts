// The weighted products of all pairs of columns. `gram` is a lower triangle, packed row by row. Its first rows are
// the dense columns, and the levels of the categorical ones follow.
import { addTo, addUpToFour } from './columns';
import { multiplyAdd } from './vector-math';

function rowOf(gram: usize, slot: i32): usize {
  return gram + usize(slot * (slot + 1)) * 4;
}

/** Writes dense columns i and i + 1, times the weights, to the two columns at `pair`. A column past the last is 0. */
export function weighPair(columns: usize, count: i32, i: i32, rows: i32, weights: usize, pair: usize): void {
  const stride = usize(rows) * 8;
  for (let k = 0; k < 2; k++) {
    const x = columns + usize(i + k) * stride;
    const out = pair + usize(k) * stride;
    if (i + k == count) memory.fill(out, 0, stride);
    else {
      for (let at: usize = 0; at < stride; at += 16) {
        v128.store(out + at, f64x2.mul(v128.load(weights + at), v128.load(x + at)));
      }
    }
  }
}

/** The pair against every dense column up to its own, in tiles of 2 x 4 sums that stay in registers. */
export function addDenseProducts(
  columns: usize,
  count: i32,
  i: i32,
  rows: i32,
  pair: usize,
  gram: usize,
): void {
  const stride = usize(rows) * 8;
  const last = columns + usize(count - 1) * stride;
  const second = pair + stride;
  for (let j = 0; j <= i; j += 4) {
    const x0 = columns + usize(j) * stride;
    const x1 = min(x0 + stride, last);
    const x2 = min(x1 + stride, last);
    const x3 = min(x2 + stride, last);
    const zero = f64x2.splat(0);
    let a0 = zero, a1 = zero, a2 = zero, a3 = zero; // prettier-ignore
    let b0 = zero, b1 = zero, b2 = zero, b3 = zero; // prettier-ignore
    for (let at: usize = 0; at < stride; at += 16) {
      const a = v128.load(pair + at);
      const b = v128.load(second + at);
      let x = v128.load(x0 + at);
      a0 = multiplyAdd(a, x, a0);
      b0 = multiplyAdd(b, x, b0);
      x = v128.load(x1 + at);
      a1 = multiplyAdd(a, x, a1);
      b1 = multiplyAdd(b, x, b1);
      x = v128.load(x2 + at);
      a2 = multiplyAdd(a, x, a2);
      b2 = multiplyAdd(b, x, b2);
      x = v128.load(x3 + at);
      a3 = multiplyAdd(a, x, a3);
      b3 = multiplyAdd(b, x, b3);
    }
    addUpToFour(rowOf(gram, i) + usize(j) * 8, i + 1 - j, a0, a1, a2, a3);
    if (i + 1 < count) addUpToFour(rowOf(gram, i + 1) + usize(j) * 8, i + 2 - j, b0, b1, b2, b3);
  }
}

/** The pair against the levels of one categorical column, whose first level is row `firstSlot`. */
export function addLevelProducts(
  codes: usize,
  firstSlot: i32,
  i: i32,
  rows: i32,
  pair: usize,
  gram: usize,
): void {
  const second = pair + usize(rows) * 8;
  for (let row: usize = 0; row < usize(rows); row++) {
    const cell = rowOf(gram, firstSlot + i32(load<u8>(codes + row))) + usize(i) * 8;
    const values = v128.load64_lane(second + row * 8, v128.load64_zero(pair + row * 8), 1);
    v128.store(cell, f64x2.add(v128.load(cell), values));
  }
}

/** The levels of one categorical column against those of an earlier one, or its own. */
export function addLevelPairs(
  codes: usize,
  firstSlot: i32,
  earlierCodes: usize,
  earlierSlot: i32,
  rows: i32,
  weights: usize,
  gram: usize,
): void {
  for (let row: usize = 0; row < usize(rows); row++) {
    const column = usize(earlierSlot + i32(load<u8>(earlierCodes + row)));
    addTo(rowOf(gram, firstSlot + i32(load<u8>(codes + row))) + column * 8, load<f64>(weights + row * 8));
  }
}
