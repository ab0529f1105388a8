import { COLON, digitAt, Kind, letterAt, MINUS, pairAt, POINT, SLASH, SPACE } from './spelling';

const LETTER_A: u8 = 97;
const LETTER_M: u8 = 109;
const LETTER_P: u8 = 112;
const LETTER_T: u8 = 116;
const LETTER_Z: u8 = 122;

/** Of the time last classified: its milliseconds since 1970, and what it tells about the order of day and month. */
export let timeValue: f64 = 0;
export let orderShown = Kind.Other;
/** How far the cell has been read. */
let at: usize = 0;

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

/** NaN when the calendar has no such day. */
function midnightOf(year: i32, month: i32, day: i32): f64 {
  const exists =
    year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
  return exists ? <f64>daysSince1970(year, month, day) * 86_400_000 : NaN;
}

function takeOneOrTwoDigits(): i32 {
  const isPair = digitAt(at + 1) <= 9 || digitAt(at) > 9;
  const number = isPair ? pairAt(at) : <i32>digitAt(at);
  at += isPair ? 2 : 1;
  return number;
}

/** Adds what follows the date: nothing, or h:mm and perhaps seconds, a fraction, and AM, PM or Z. */
function classifyClock(midnight: f64, end: usize): Kind {
  timeValue = midnight;
  if (isNaN(midnight) || at > end) return Kind.Other;
  if (at == end) return Kind.Date;
  if (load<u8>(at) != SPACE && letterAt(at) != LETTER_T) return Kind.Other;
  at++;
  let hour = takeOneOrTwoDigits();
  if (load<u8>(at) != COLON) return Kind.Other;
  const minute = pairAt(at + 1);
  at += 3;
  const hasSeconds = at < end && load<u8>(at) == COLON;
  const second = hasSeconds ? pairAt(at + 1) : 0;
  if (hasSeconds) at += 3;
  let fraction = 0;
  if (hasSeconds && at + 1 < end && load<u8>(at) == POINT && digitAt(at + 1) <= 9) {
    for (let unit = 100; ++at < end && digitAt(at) <= 9; unit /= 10) fraction += digitAt(at) * unit;
  }
  if (at + 3 == end && load<u8>(at) == SPACE && letterAt(at + 2) == LETTER_M) {
    const half = letterAt(at + 1);
    if (hour > 12 || (half != LETTER_A && half != LETTER_P)) return Kind.Other;
    hour = (hour % 12) + (half == LETTER_P ? 12 : 0);
    at = end;
  }
  if (hour > 23 || minute > 59 || second > 59) return Kind.Other;
  timeValue += ((hour * 60 + minute) * 60 + second) * 1000 + fraction;
  if (at == end) return Kind.Timestamp;
  return at + 1 == end && letterAt(at) == LETTER_Z ? Kind.Zoned : Kind.Other;
}

/** Reads 2024-01-31, and in each order that is allowed 31/01/2024, 1-31-2024 or 31.01.2024, with any time of day. */
export function classifyTime(start: usize, end: usize, allowsDayFirst: bool, allowsMonthFirst: bool): Kind {
  orderShown = Kind.Other;
  if (load<u8>(start + 4) == MINUS && load<u8>(start + 7) == MINUS) {
    at = start + 10;
    const year = pairAt(start) * 100 + pairAt(start + 2);
    return classifyClock(midnightOf(year, pairAt(start + 5), pairAt(start + 8)), end);
  }

  at = start;
  const first = takeOneOrTwoDigits();
  const mark = load<u8>(at++);
  if (mark != SLASH && mark != MINUS && mark != POINT) return Kind.Other;
  const next = takeOneOrTwoDigits();
  if (load<u8>(at) != mark) return Kind.Other;
  const year = pairAt(at + 1) * 100 + pairAt(at + 3);
  at += 5;
  const dayFirst = allowsDayFirst ? midnightOf(year, next, first) : NaN;
  const monthFirst = allowsMonthFirst ? midnightOf(year, first, next) : NaN;
  // 12.31.2024 is rare and a kind of its own, which JavaScript counts.
  if (mark == POINT && allowsDayFirst && isNaN(dayFirst)) return Kind.Other;
  if (isNaN(dayFirst) || isNaN(monthFirst)) orderShown = isNaN(dayFirst) ? Kind.MonthFirst : Kind.DayFirst;
  else if (first != next && mark != POINT) orderShown = Kind.EitherOrder;
  return classifyClock(isNaN(dayFirst) ? monthFirst : dayFirst, end);
}
