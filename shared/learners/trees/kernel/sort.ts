// A radix sort of doubles.
import { allocateArray, at, put } from './memory';

const DIGIT_BITS: i64 = 11;
const DIGITS: i32 = 2048;
const STARTS = memory.data(4 * DIGITS, 16);

/** Reverses the order of the negative numbers. It is its own inverse. */
function flipNegative(bits: i64): i64 {
  return bits ^ ((bits >> 63) >>> 1);
}

/** A signed integer that orders as the double does. Adding zero turns -0 into 0. */
export function orderedKey(value: f64): i64 {
  return flipNegative(reinterpret<i64>(value + 0));
}

function digitOf(key: i64, shift: i64): i32 {
  return i32((key ^ i64.MIN_VALUE) >>> shift) & (DIGITS - 1);
}

function sortByDigit(source: usize, target: usize, count: i32, shift: i64): void {
  memory.fill(STARTS, 0, 4 * DIGITS);
  for (let i = 0; i < count; i++) {
    const digit = digitOf(at<i64>(source, i), shift);
    put<i32>(STARTS, digit, at<i32>(STARTS, digit) + 1);
  }
  for (let digit = 0, start = 0; digit < DIGITS; digit++) {
    const size = at<i32>(STARTS, digit);
    put<i32>(STARTS, digit, start);
    start += size;
  }
  for (let i = 0; i < count; i++) {
    const key = at<i64>(source, i);
    const place = at<i32>(STARTS, digitOf(key, shift));
    put<i64>(target, place, key);
    put<i32>(STARTS, digitOf(key, shift), place + 1);
  }
}

/** Sorts in place, dropping NaN. Returns how many values are left. */
export function sortValues(values: usize, length: i32): i32 {
  let count = 0;
  for (let i = 0; i < length; i++) {
    const value = at<f64>(values, i);
    put<i64>(values, count, orderedKey(value));
    count += i32(value == value);
  }
  const scratch = allocateArray<i64>(count);
  for (let shift: i64 = 0; shift < 64; shift += 2 * DIGIT_BITS) {
    sortByDigit(values, scratch, count, shift);
    sortByDigit(scratch, values, count, shift + DIGIT_BITS);
  }
  for (let i = 0; i < count; i++) put<i64>(values, i, flipNegative(at<i64>(values, i)));
  return count;
}
