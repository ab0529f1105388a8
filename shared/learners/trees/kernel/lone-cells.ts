// The histogram of one feature at a time, for a node that has none of its own.
import { addCells, gatherMoments } from './accumulate';
import { ORDER, TOUCHED, binAt, listTouchedBins, orderLength, setOrderLength } from './bin-order';
import { allocateArray, at, put } from './memory';
import { Node } from './node';
import { drawThreshold, drawnSplit } from './random-cut';
import { hasWideCells } from './settings';
import { MISSING, binCountOf, columnOf, isCategorical, rowCount } from './table';

const MAX_GATHERED: i32 = 1 << 20;
/** Up to so many rows, reading them twice is quicker than keeping a cell for each bin. */
const MAX_READ_TWICE: i32 = 256;

/** A cell per bin. All 0 between uses. */
export const LONE_CELLS = memory.data(4096, 16);
/** A byte for each of the node's rows in turn. */
const ROW_BINS = memory.data(MAX_READ_TWICE);
/** The packed moments of the node's rows, in the order of those rows. */
let gathered: usize = 0;

export function createLoneCells(): void {
  gathered = allocateArray<v128>(min(rowCount, MAX_GATHERED));
}

/** Call it once for each node, before its cells are filled. */
export function gatherNode(node: Node): void {
  if (node.count <= MAX_GATHERED) gatherMoments(node.rows, node.count, gathered);
}

function addColumn<Cell>(column: usize, rows: usize, count: i32): void {
  const source = gathered;
  for (let i = 0; i < count; i++) {
    const bin: usize = load<u8>(column + at<u32>(rows, i));
    const cell = bin * sizeof<Cell>();
    store<Cell>(
      cell,
      inline.always(addCells<Cell>(load<Cell>(cell, LONE_CELLS), at<Cell>(source, i))),
      LONE_CELLS,
    );
    store<u8>(bin, 255, TOUCHED);
  }
}

export function fillLoneCells(node: Node, feature: i32): void {
  for (let first = 0; first < node.count; first += MAX_GATHERED) {
    const rows = node.rows + usize(first) * 4;
    const count = min(MAX_GATHERED, node.count - first);
    if (node.count > MAX_GATHERED) gatherMoments(rows, count, gathered);
    if (hasWideCells) addColumn<v128>(columnOf(feature), rows, count);
    else addColumn<i64>(columnOf(feature), rows, count);
  }
  listTouchedBins(binCountOf(feature));
}

export function clearLoneCells(): void {
  for (let position = 0; position < orderLength; position++) {
    if (hasWideCells) put<v128>(LONE_CELLS, binAt(position), i64x2.splat(0));
    else put<i64>(LONE_CELLS, binAt(position), 0);
  }
}

/**
 * Draws a random threshold, and lists just two bins for its sides, the first with the sums of the left one. A feature
 * that does not vary gets one. Returns false, having done nothing, where it takes `fillLoneCells`.
 */
export function fillRandomSides(node: Node, feature: i32): bool {
  const count = node.count;
  if (count > MAX_READ_TWICE || hasWideCells || isCategorical(feature)) return false;
  const column = columnOf(feature);
  const rows = node.rows;
  let least = MISSING;
  let greatest = 0;
  for (let i = 0; i < count; i++) {
    const bin: i32 = load<u8>(column + at<u32>(rows, i));
    put<u8>(ROW_BINS, i, u8(bin));
    least = min(least, bin);
    greatest = max(greatest, bin);
  }
  if (greatest == MISSING) return false;
  put<u8>(ORDER, 0, u8(least));
  put<u8>(ORDER, 1, u8(greatest));
  setOrderLength(least < greatest ? 2 : 1);
  if (least == greatest) return true;

  drawThreshold(node, feature, least, greatest);
  const source = gathered;
  const split = drawnSplit;
  let left: i64 = 0;
  for (let i = 0; i < count; i++) left += at<i64>(source, i) & -i64(i32(at<u8>(ROW_BINS, i)) <= split);
  put<i64>(LONE_CELLS, least, left);
  return true;
}
