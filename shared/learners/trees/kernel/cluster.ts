// Sorts the table along a Z-order curve, which interleaves the leading bits of every feature's bin. Rows that are
// alike then lie close together, so a deep node's rows share cache lines instead of each having its own.
import { allocateArray, at, put } from './memory';
import { firstList, secondList } from './partition';
import { binCountOf, columnOf, featureCount, rowCount } from './table';

const KEY_BITS: i32 = 16;
const KEY_COUNT: i32 = 1 << KEY_BITS;

function bitsOf(feature: i32): i32 {
  return 32 - clz(max(binCountOf(feature), 1) - 1);
}

/** For each feature, 256 entries: the bits that each of its bins puts in the key. */
function keyTables(): usize {
  const tables = allocateArray<u16>(256 * featureCount);
  memory.fill(tables, 0, 512 * featureCount);
  let place = KEY_BITS;
  for (let level = 0; level < 8; level++) {
    for (let feature = 0; feature < featureCount && place > 0; feature++) {
      if (level >= bitsOf(feature)) continue;
      place--;
      for (let bin = 0, bins = binCountOf(feature); bin < bins; bin++) {
        const bit = (((bin << 8) / bins) >> (7 - level)) & 1;
        put<u16>(tables, 256 * feature + bin, at<u16>(tables, 256 * feature + bin) | u16(bit << place));
      }
    }
  }
  return tables;
}

function addToKeys(keys: usize, column: usize, table: usize): void {
  for (let row = 0, rows = rowCount; row < rows; row++) {
    put<u16>(keys, row, at<u16>(keys, row) | at<u16>(table, at<u8>(column, row)));
  }
}

/** A counting sort, which is stable. */
function sortByKey(keys: usize, order: usize): void {
  const starts = allocateArray<i32>(KEY_COUNT + 1);
  memory.fill(starts, 0, 4 * (KEY_COUNT + 1));
  for (let row = 0, rows = rowCount; row < rows; row++) {
    const next = i32(at<u16>(keys, row)) + 1;
    put<i32>(starts, next, at<i32>(starts, next) + 1);
  }
  for (let key = 1; key < KEY_COUNT; key++)
    put<i32>(starts, key, at<i32>(starts, key) + at<i32>(starts, key - 1));
  for (let row = 0, rows = rowCount; row < rows; row++) {
    const key = at<u16>(keys, row);
    const place = at<i32>(starts, key);
    put<i32>(order, place, row);
    put<i32>(starts, key, place + 1);
  }
}

/** Returns the old number of each row. That list lasts until the first tree is grown. */
export function clusterRows(): usize {
  const order = firstList;
  const scratch = secondList;
  const tables = keyTables();
  memory.fill(scratch, 0, 2 * rowCount);
  for (let feature = 0; feature < featureCount; feature++)
    addToKeys(scratch, columnOf(feature), tables + 512 * feature);
  sortByKey(scratch, order);
  for (let feature = 0; feature < featureCount; feature++) {
    const column = columnOf(feature);
    for (let row = 0, rows = rowCount; row < rows; row++)
      put<u8>(scratch, row, at<u8>(column, at<i32>(order, row)));
    memory.copy(column, scratch, rowCount);
  }
  return order;
}
