// In the order of PLAIN_KINDS in tokenizer.ts.
export const enum Kind {
  Digit,
  Integer,
  Point,
  PointOrGroup,
  Comma,
  CommaOrGroup,
  Date,
  Timestamp,
  Zoned,
  Text,
  DayFirst,
  MonthFirst,
  EitherOrder,
  Other,
}

export const SPACE: u8 = 32;
export const PLUS: u8 = 43;
export const COMMA: u8 = 44;
export const MINUS: u8 = 45;
export const POINT: u8 = 46;
export const SLASH: u8 = 47;
export const ZERO: u8 = 48;
export const COLON: u8 = 58;

/** Above 9 for any other character. */
export function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - ZERO;
}

/** Two digits as a number, or else a number too large for any part of a date or an exponent. */
export function pairAt(at: usize): i32 {
  return digitAt(at) > 9 || digitAt(at + 1) > 9 ? 100_000 : digitAt(at) * 10 + digitAt(at + 1);
}

/** The code of a letter in lower case. */
export function letterAt(at: usize): u8 {
  return load<u8>(at) | 32;
}
