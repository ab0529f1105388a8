// Converts the common spellings of numbers and times. Every other cell goes to the dictionary, for ../../values.
import { nearestDouble } from './decimal';
import { intern } from './dictionary';
import { ESCAPED } from './records';

// In the order of PLAIN_KINDS in tokenizer.ts.
const DIGIT = 0;
const INTEGER = 1;
const POINT = 2;
const POINT_OR_GROUP = 3;
const COMMA = 4;
const COMMA_OR_GROUP = 5;
const DATE = 6;
const TIMESTAMP = 7;
const ZONED = 8;
const OTHER = 9;

const PLUS: u8 = 43;
const COMMA_MARK: u8 = 44;
const MINUS: u8 = 45;
const POINT_MARK: u8 = 46;
const ZERO: u8 = 48;
const COLON: u8 = 58;
const MAX_EXACT_DIGITS: usize = 15;
const MAX_U64_DIGITS: usize = 19;

/** The value of the cell last classified. */
let value: f64 = 0;

function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - ZERO;
}

/** Two digits as a number, or else a number too large for any part of a date. */
function pairAt(at: usize): i32 {
  return digitAt(at) > 9 || digitAt(at + 1) > 9 ? 100_000 : digitAt(at) * 10 + digitAt(at + 1);
}

function classifyNumber(start: usize, end: usize): i32 {
  const isNegative = load<u8>(start) == MINUS;
  const first = start + <usize>isNegative;
  let at = first;
  let digits: u64 = 0;
  for (; at < end && digitAt(at) <= 9; at++) digits = digits * 10 + digitAt(at);
  const whole = at - first;
  const startsWithZero = load<u8>(first) == ZERO;
  if (whole > 1 && startsWithZero) return OTHER;
  if (at == end) {
    if (whole == 0 || whole > MAX_EXACT_DIGITS) return OTHER;
    value = <f64>(isNegative ? -(<i64>digits) : <i64>digits);
    return end - start == 1 ? DIGIT : INTEGER;
  }

  const mark = load<u8>(at);
  if (mark != POINT_MARK && mark != COMMA_MARK) return OTHER;
  const fractionStart = ++at;
  for (; at < end && digitAt(at) <= 9; at++) digits = digits * 10 + digitAt(at);
  const fraction = at - fractionStart;
  if (fraction == 0 || whole - <usize>startsWithZero + fraction > MAX_U64_DIGITS) return OTHER;
  let exponent = -(<i32>fraction);
  if (at < end) {
    const sign = load<u8>(at + 1);
    const isExponent = end - at == 4 && (load<u8>(at) | 32) == 101 && (sign == PLUS || sign == MINUS);
    if (!isExponent) return OTHER;
    exponent += sign == MINUS ? -pairAt(at + 2) : pairAt(at + 2);
  }
  const magnitude = nearestDouble(digits, exponent);
  if (isNaN(magnitude)) return OTHER;
  value = isNegative ? 0 - magnitude : magnitude;
  const mayBeGroup = at == end && fraction == 3 && whole >= 1 && whole <= 3 && !startsWithZero;
  if (mark == POINT_MARK) return mayBeGroup ? POINT_OR_GROUP : POINT;
  return mayBeGroup ? COMMA_OR_GROUP : COMMA;
}

function daysInMonth(year: i32, month: i32): i32 {
  if (month != 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
}

/** Counts in years that start in March, so that the leap day comes last. */
function daysSince1970(year: i32, month: i32, day: i32): i32 {
  const years = month <= 2 ? year - 1 : year;
  const dayOfYear = (153 * (month <= 2 ? month + 9 : month - 3) + 2) / 5 + day - 1;
  return years * 365 + years / 4 - years / 100 + years / 400 + dayOfYear - 719468;
}

/** YYYY-MM-DD, then perhaps hh:mm:ss, a fraction, and Z. */
function classifyTime(start: usize, end: usize): i32 {
  const year = pairAt(start) * 100 + pairAt(start + 2);
  const month = pairAt(start + 5);
  const day = pairAt(start + 8);
  if (year < 1 || year > 9999 || month < 1 || month > 12) return OTHER;
  if (day < 1 || day > daysInMonth(year, month)) return OTHER;
  value = <f64>daysSince1970(year, month, day) * 86_400_000;
  if (end - start == 10) return DATE;

  const separator = load<u8>(start + 10);
  if (end - start < 19 || (separator != 32 && separator != 84)) return OTHER;
  if (load<u8>(start + 13) != COLON || load<u8>(start + 16) != COLON) return OTHER;
  const hour = pairAt(start + 11);
  const minute = pairAt(start + 14);
  const second = pairAt(start + 17);
  if (hour > 23 || minute > 59 || second > 59) return OTHER;
  let milliseconds = ((hour * 60 + minute) * 60 + second) * 1000;
  let at = start + 19;
  if (at + 1 < end && load<u8>(at) == POINT_MARK && digitAt(at + 1) <= 9) {
    for (let unit = 100; ++at < end && digitAt(at) <= 9; unit /= 10) milliseconds += digitAt(at) * unit;
  }
  value += milliseconds;
  if (at == end) return TIMESTAMP;
  return at + 1 == end && load<u8>(at) == 90 ? ZONED : OTHER;
}

/**
 * Reads one column of a batch of records. A cell whose kind has its bit in `accepted` is counted in `counts` and
 * goes to `values`; any other goes to the dictionary, and its entry to `codes`. The rest is NaN and -1.
 */
export function readCells(
  spans: usize,
  width: i32,
  rows: i32,
  column: i32,
  accepted: u32,
  values: usize,
  codes: usize,
  counts: usize,
): void {
  for (let row = 0; row < rows; row++) {
    const span = spans + <usize>(row * width + column) * 8;
    const start = <usize>load<u32>(span);
    const flaggedEnd = load<u32>(span, 4);
    const end = <usize>(flaggedEnd & ~ESCAPED);
    let number: f64 = NaN;
    let code = -1;
    if (end > start) {
      let kind = OTHER;
      if (accepted != 0) {
        const isTime = end - start >= 10 && load<u8>(start + 4) == MINUS && load<u8>(start + 7) == MINUS;
        kind = isTime ? classifyTime(start, end) : inline.always(classifyNumber(start, end));
      }
      if ((accepted >> kind) & 1) {
        number = value;
        store<u32>(counts + kind * 4, load<u32>(counts + kind * 4) + 1);
      } else {
        code = intern(start, <u32>(end - start), column * 2 + (flaggedEnd >> 31));
      }
    }
    store<f64>(values + <usize>row * 8, number);
    store<i32>(codes + <usize>row * 4, code);
  }
}
