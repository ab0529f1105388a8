// A node's rows are a range of a list of row numbers. There are two lists: a split reads its range in one and writes
// the same range of the other, the left rows from the front and the right rows from the back.
import { allocateArray, at, put } from './memory';

export const MISSING_RIGHT: i32 = 0;
export const MISSING_LEFT: i32 = 1;
export const BY_LEVEL: i32 = 2;

/** A bit for each bin, set where it goes left. */
export const LEVEL_SET_BYTES: usize = 32;

/** One node of a tree, as far as routing goes. ../packed-trees.ts reads and writes the same four integers. */
@unmanaged
export class Rule {
  /** 0 at a leaf. */
  left: i32;
  feature: i32;
  /** The last bin that goes left, or the number of the level set. */
  split: i32;
  kind: i32;
}

export function ruleAt(rules: usize, node: i32): Rule {
  return changetype<Rule>(rules + usize(node) * offsetof<Rule>());
}

/** A 32-bit row number per row each. */
export let firstList: usize = 0;
export let secondList: usize = 0;

const BATCH_ROWS: i32 = 2048;
/** A bit for each row of a batch, set where it goes right. */
const SIDES = memory.data(BATCH_ROWS / 8, 16);

/** For each pattern of four sides, the byte shuffle that puts the left rows first and the right rows last, reversed. */
const SHUFFLES = memory.data(256, 16);
for (let goLeft = 0; goLeft < 16; goLeft++) {
  for (let lane = 0, front = 0, back = 3; lane < 4; lane++) {
    const place = (goLeft >> lane) & 1 ? front++ : back--;
    put<u32>(SHUFFLES, goLeft * 4 + place, 0x03020100 + lane * 0x04040404);
  }
}

export function createRowLists(rows: i32): void {
  firstList = allocateArray<i32>(rows);
  secondList = allocateArray<i32>(rows);
}

/** The same place in the other list. */
export function mirror(rows: usize): usize {
  return rows < secondList ? rows + (secondList - firstList) : rows - (secondList - firstList);
}

export function listAllRows(rows: usize, count: i32): void {
  let numbers = i32x4(0, 1, 2, 3);
  for (let i = 0; i < count; i += 4) {
    v128.store(rows + usize(i) * 4, numbers);
    numbers = i32x4.add(numbers, i32x4.splat(4));
  }
}

export function hasLevel(levelSet: usize, bin: i32): i32 {
  return (at<i32>(levelSet, bin >> 5) >> bin) & 1;
}

/** 1 or 0. Adding `kind` wraps the missing bin, 255, round to the front where it goes left. */
export function goesRight(bin: i32, kind: i32, split: i32, levelSet: usize): i32 {
  return kind == BY_LEVEL ? hasLevel(levelSet, bin) ^ 1 : i32(((bin + kind) & 255) > split + kind);
}

function gatherSixteen(column: usize, rows: usize): v128 {
  let low = v128.load8_splat(column + load<u32>(rows));
  let high = v128.load8_splat(column + load<u32>(rows, 32));
  low = v128.load8_lane(column + load<u32>(rows, 4), low, 1);
  high = v128.load8_lane(column + load<u32>(rows, 36), high, 1);
  low = v128.load8_lane(column + load<u32>(rows, 8), low, 2);
  high = v128.load8_lane(column + load<u32>(rows, 40), high, 2);
  low = v128.load8_lane(column + load<u32>(rows, 12), low, 3);
  high = v128.load8_lane(column + load<u32>(rows, 44), high, 3);
  low = v128.load8_lane(column + load<u32>(rows, 16), low, 4);
  high = v128.load8_lane(column + load<u32>(rows, 48), high, 4);
  low = v128.load8_lane(column + load<u32>(rows, 20), low, 5);
  high = v128.load8_lane(column + load<u32>(rows, 52), high, 5);
  low = v128.load8_lane(column + load<u32>(rows, 24), low, 6);
  high = v128.load8_lane(column + load<u32>(rows, 56), high, 6);
  low = v128.load8_lane(column + load<u32>(rows, 28), low, 7);
  high = v128.load8_lane(column + load<u32>(rows, 60), high, 7);
  return i64x2.shuffle(low, high, 0, 2);
}

/** Rows that follow each other, as those of a root do, need no gathering. */
function findSidesInRun(bins: usize, groups: i32, kind: i32, split: i32): void {
  const wrap = i8x16.splat(i8(kind));
  const lastLeft = i8x16.splat(i8(split + kind));
  for (let group = 0; group < groups; group++) {
    const wrapped = i8x16.add(v128.load(bins + usize(group) * 16), wrap);
    store<u16>(group * 2, i8x16.bitmask(i8x16.gt_u(wrapped, lastLeft)), SIDES);
  }
}

function findSidesByBin(rows: usize, groups: i32, column: usize, kind: i32, split: i32): void {
  const wrap = i8x16.splat(i8(kind));
  const lastLeft = i8x16.splat(i8(split + kind));
  for (let group = 0; group < groups; group++) {
    const bins = inline.always(gatherSixteen(column, rows + usize(group) * 64));
    store<u16>(group * 2, i8x16.bitmask(i8x16.gt_u(i8x16.add(bins, wrap), lastLeft)), SIDES);
  }
}

function findSidesByLevel(rows: usize, groups: i32, column: usize, levelSet: usize): void {
  const lowLevels = v128.load(levelSet);
  const highLevels = v128.load(levelSet, 16);
  for (let group = 0; group < groups; group++) {
    const bins = inline.always(gatherSixteen(column, rows + usize(group) * 64));
    const byteNumbers = i8x16.shr_u(bins, 3);
    const bytes = v128.or(
      i8x16.swizzle(lowLevels, byteNumbers),
      i8x16.swizzle(highLevels, i8x16.sub(byteNumbers, i8x16.splat(16))),
    );
    const bits = i8x16.swizzle(i32x4(0x08040201, 0x80402010, 0, 0), v128.and(bins, i8x16.splat(7)));
    store<u16>(group * 2, i8x16.bitmask(i8x16.eq(v128.and(bytes, bits), i8x16.splat(0))), SIDES);
  }
}

/** Writes `goesRight` to `SIDES` for so many groups of sixteen rows. */
export function findSides(
  rows: usize,
  groups: i32,
  column: usize,
  kind: i32,
  split: i32,
  levelSet: usize,
): void {
  const first = at<i32>(rows, 0);
  const isRun = at<i32>(rows, 16 * groups - 1) - first == 16 * groups - 1;
  if (kind == BY_LEVEL) findSidesByLevel(rows, groups, column, levelSet);
  else if (isRun) findSidesInRun(column + usize(first), groups, kind, split);
  else findSidesByBin(rows, groups, column, kind, split);
}

/**
 * Moves rows to the two ends of a gap as `SIDES` says, and returns the gap's new start. Each four rows are written at
 * both ends, and what lands on the wrong one is overwritten later.
 */
export function dealBatch(rows: usize, count: i32, gap: usize, gapBytes: usize): usize {
  let front = gap;
  let lastFour = gapBytes - 16;
  for (let next = rows, sides = SIDES, end = rows + usize(count) * 4; next < end; next += 32) {
    const goLeft: u32 = load<u8>(sides++) ^ 255;
    const first = i8x16.swizzle(v128.load(next), v128.load((goLeft & 15) << 4, SHUFFLES));
    const second = i8x16.swizzle(v128.load(next, 16), v128.load(goLeft & 240, SHUFFLES));
    v128.store(front, first);
    v128.store(front + lastFour, first);
    front += popcnt(goLeft & 15) << 2;
    v128.store(front, second);
    v128.store(front + lastFour - 16, second);
    front += popcnt(goLeft & 240) << 2;
    lastFour -= 32;
  }
  return front;
}

/** Moves rows to `mirror(rows)`, those that go left first, and returns how many do. Both sides stay monotonic. */
export function partition(
  rows: usize,
  count: i32,
  column: usize,
  kind: i32,
  split: i32,
  levelSet: usize,
): i32 {
  const start = mirror(rows);
  let front = start;
  let done = 0;
  // The writes at the two ends of the gap must not overlap, so the last rows go one by one.
  while (count - done >= 20) {
    const batch = min(BATCH_ROWS, (count - done - 4) & ~15);
    findSides(rows + usize(done) * 4, batch >> 4, column, kind, split, levelSet);
    front = dealBatch(rows + usize(done) * 4, batch, front, usize(count - done) * 4);
    done += batch;
  }
  for (; done < count; done++) {
    const row = at<u32>(rows, done);
    store<u32>(front, row);
    put<u32>(front, count - done - 1, row);
    front += (inline.always(goesRight(load<u8>(column + row), kind, split, levelSet)) ^ 1) << 2;
  }
  return i32((front - start) >> 2);
}
