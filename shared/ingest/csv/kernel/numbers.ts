import { nearestDouble } from './decimal';
import { COMMA, digitAt, Kind, letterAt, MINUS, pairAt, PLUS, POINT, ZERO } from './spelling';

const LETTER_E: u8 = 101;
const MAX_EXACT_DIGITS: usize = 15;
const MAX_U64_DIGITS: usize = 19;

/** The value of the number last classified. */
export let numberValue: f64 = 0;

export function classifyNumber(start: usize, end: usize): Kind {
  const isNegative = load<u8>(start) == MINUS;
  const first = start + <usize>isNegative;
  let at = first;
  let digits: u64 = 0;
  for (; at < end && digitAt(at) <= 9; at++) digits = digits * 10 + digitAt(at);
  const whole = at - first;
  const startsWithZero = load<u8>(first) == ZERO;
  if (whole > 1 && startsWithZero) return Kind.Other;
  if (at == end) {
    if (whole == 0 || whole > MAX_EXACT_DIGITS) return Kind.Other;
    numberValue = <f64>(isNegative ? -(<i64>digits) : <i64>digits);
    return end - start == 1 ? Kind.Digit : Kind.Integer;
  }

  const mark = load<u8>(at);
  if (mark != POINT && mark != COMMA) return Kind.Other;
  const fractionStart = ++at;
  for (; at < end && digitAt(at) <= 9; at++) digits = digits * 10 + digitAt(at);
  const fraction = at - fractionStart;
  if (fraction == 0 || whole - <usize>startsWithZero + fraction > MAX_U64_DIGITS) return Kind.Other;
  let exponent = -(<i32>fraction);
  if (at < end) {
    const sign = load<u8>(at + 1);
    const isExponent = end - at == 4 && letterAt(at) == LETTER_E && (sign == PLUS || sign == MINUS);
    if (!isExponent) return Kind.Other;
    exponent += sign == MINUS ? -pairAt(at + 2) : pairAt(at + 2);
  }
  const magnitude = nearestDouble(digits, exponent);
  if (isNaN(magnitude)) return Kind.Other;
  numberValue = isNegative ? 0 - magnitude : magnitude;
  const mayBeGroup = at == end && fraction == 3 && whole >= 1 && whole <= 3 && !startsWithZero;
  if (mark == POINT) return mayBeGroup ? Kind.PointOrGroup : Kind.Point;
  return mayBeGroup ? Kind.CommaOrGroup : Kind.Comma;
}
