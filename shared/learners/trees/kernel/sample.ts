// The rows that one tree is grown on.
import { allocateArray, at } from './memory';
import { MISSING_RIGHT, firstList, listAllRows, partition, secondList } from './partition';
import { GOLDEN, avalancheFour } from './random';
import { rowCount } from './table';

/** A byte per row: how often the tree's sample holds it. 0 when no tree repeats a row. */
export let repeats: usize = 0;
/** A float per row, or 0 when all weigh 1. */
export let weights: usize = 0;
/** The sample is the end of `firstList`. The rows before it were left out. */
export let leftOutCount: i32 = 0;

/** A byte per row: how often it was drawn. 0 when every tree takes all eligible rows. */
let draws: usize = 0;
/** A byte per row: 255 where it may be drawn, else 0. The pointer is 0 when all may. */
let eligible: usize = 0;
/** A row is drawn once for each of these signed integers that its hash exceeds. With none, all are drawn once. */
let thresholds: usize = 0;
let thresholdCount: i32 = 0;

export function createSampler(
  rowWeights: usize,
  eligibleRows: usize,
  hashLimits: usize,
  limitCount: i32,
): void {
  weights = rowWeights;
  eligible = eligibleRows;
  thresholds = hashLimits;
  thresholdCount = limitCount;
  draws = limitCount > 0 ? allocateArray<u8>(rowCount) : 0;
  repeats = limitCount > 1 ? draws : 0;
}

function exceeds(first: v128, second: v128, limit: v128): v128 {
  return i16x8.narrow_i32x4_s(i32x4.gt_s(first, limit), i32x4.gt_s(second, limit));
}

function drawEachRow(key: u32): void {
  const keys = i32x4.splat(key);
  const step = i32x4.splat(GOLDEN * 4);
  let counter = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(GOLDEN));
  for (let row = 0, rows = rowCount; row < rows; row += 8) {
    const first = inline.always(avalancheFour(v128.xor(counter, keys)));
    counter = i32x4.add(counter, step);
    const second = inline.always(avalancheFour(v128.xor(counter, keys)));
    counter = i32x4.add(counter, step);
    let counts = i16x8.splat(0);
    for (let i = 0; i < thresholdCount; i++) {
      counts = i16x8.sub(counts, inline.always(exceeds(first, second, i32x4.splat(at<i32>(thresholds, i)))));
    }
    let bytes = i8x16.narrow_i16x8_u(counts, counts);
    if (eligible) bytes = v128.and(bytes, v128.load64_zero(eligible + row));
    v128.store64_lane(draws + row, bytes, 0);
  }
}

function listRowsMarkedIn(marks: usize): void {
  listAllRows(marks ? secondList : firstList, rowCount);
  leftOutCount = marks ? partition(secondList, rowCount, marks, MISSING_RIGHT, 0, 0) : 0;
}

export function drawSample(key: u32): void {
  if (!draws) return listRowsMarkedIn(eligible);
  drawEachRow(key);
  listRowsMarkedIn(draws);
  if (leftOutCount < rowCount) return;

  // A sample of a tiny table can come out empty. Such a tree gets every row.
  listRowsMarkedIn(eligible);
  memory.fill(draws, 1, rowCount);
}
