// The product is made in tiles of 4 rows by 2 vectors, whose 8 sums stay in registers. Each sum adds its terms in the
// order of the depth, so a row's result does not depend on which rows are multiplied with it.

/** The bytes of a tile's row. */
const TILE = 32;
const EDGE = memory.data(TILE, 16);

/**
 * product = start + a x b, where a is rows x depth, b is depth x columns, and product is row-major.
 * Cell (i, j) of a is at index i x aRow + j x aColumn, and likewise for b, so either can be read transposed.
 *
 * @param start One number per column, or 0 for none.
 * @param panel Room for (depth + 1) x 32 bytes.
 */
// prettier-ignore
export function multiply<T>(
  a: usize, aRow: i32, aColumn: i32, b: usize, bRow: i32, bColumn: i32,
  rows: i32, depth: i32, columns: i32, start: usize, product: usize, panel: usize,
): void {
  const size = <i32>sizeof<T>();
  for (let column = 0; column < columns; column += TILE / size) {
    const bytes = min(TILE, (columns - column) * size);
    if (start === 0) memory.fill(panel, 0, TILE);
    else pack<T>(start + column * size, 0, size, 1, bytes, panel);
    pack<T>(b + column * bColumn * size, bRow * size, bColumn * size, depth, bytes, panel + TILE);
    multiplyPanel<T>(a, aRow * size, aColumn * size, rows, depth, panel, product + column * size, columns * size, bytes);
  }
}

/** Copies a tile's width of columns side by side, filled up with zeros. Steps are in bytes. */
function pack<T>(from: usize, rowStep: i32, columnStep: i32, rows: i32, bytes: i32, to: usize): void {
  const size = <i32>sizeof<T>();
  for (const end = to + rows * TILE; to < end; to += TILE, from += rowStep) {
    if (columnStep === size && bytes === TILE) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
      continue;
    }
    for (let at = 0, cell = from; at < TILE; at += size, cell += columnStep) {
      store<T>(to + at, at < bytes ? load<T>(cell) : <T>0);
    }
  }
}

// prettier-ignore
function multiplyPanel<T>(
  a: usize, rowStep: i32, depthStep: i32, rows: i32, depth: i32,
  panel: usize, product: usize, productStep: i32, bytes: i32,
): void {
  const end = panel + (depth + 1) * TILE;
  for (let row = 0; row < rows; row += 4) {
    // Past the last row, that row is simply done again.
    const row1 = min(row + 1, rows - 1), row2 = min(row + 2, rows - 1), row3 = min(row + 3, rows - 1);
    let a0 = a + row * rowStep, a1 = a + row1 * rowStep, a2 = a + row2 * rowStep, a3 = a + row3 * rowStep;
    let left0 = v128.load(panel), left1 = left0, left2 = left0, left3 = left0;
    let right0 = v128.load(panel, 16), right1 = right0, right2 = right0, right3 = right0;
    let b = panel + TILE;
    do {
      const left = v128.load(b), right = v128.load(b, 16);
      let factor = v128.load_splat<T>(a0);
      left0 = v128.add<T>(left0, v128.mul<T>(factor, left));
      right0 = v128.add<T>(right0, v128.mul<T>(factor, right));
      factor = v128.load_splat<T>(a1);
      left1 = v128.add<T>(left1, v128.mul<T>(factor, left));
      right1 = v128.add<T>(right1, v128.mul<T>(factor, right));
      factor = v128.load_splat<T>(a2);
      left2 = v128.add<T>(left2, v128.mul<T>(factor, left));
      right2 = v128.add<T>(right2, v128.mul<T>(factor, right));
      factor = v128.load_splat<T>(a3);
      left3 = v128.add<T>(left3, v128.mul<T>(factor, left));
      right3 = v128.add<T>(right3, v128.mul<T>(factor, right));
      a0 += depthStep;
      a1 += depthStep;
      a2 += depthStep;
      a3 += depthStep;
      b += TILE;
    } while (b < end);
    inline.always(storeRow<T>(product + row * productStep, left0, right0, bytes));
    inline.always(storeRow<T>(product + row1 * productStep, left1, right1, bytes));
    inline.always(storeRow<T>(product + row2 * productStep, left2, right2, bytes));
    inline.always(storeRow<T>(product + row3 * productStep, left3, right3, bytes));
  }
}

function storeRow<T>(to: usize, left: v128, right: v128, bytes: i32): void {
  const whole = bytes === TILE ? to : EDGE;
  v128.store(whole, left);
  v128.store(whole, right, 16);
  if (whole === EDGE)
    for (let at = 0; at < bytes; at += <i32>sizeof<T>()) store<T>(to + at, load<T>(EDGE + at));
}
