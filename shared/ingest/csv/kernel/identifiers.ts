import { MINUS } from './spelling';

/** Longer than any missing-value marker, and than any date that has no space or colon. */
const MIN_LENGTH: usize = 20;
const LETTER_A: u8 = 97;
const LETTER_E: u8 = 101;
const DIGIT_ZERO: u8 = 48;

function inRange(bytes: v128, first: u8, count: u8): v128 {
  return i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(first)), i8x16.splat(count));
}

/** Whether 16 bytes are all letters, digits and hyphens, with a letter that is no exponent's e. */
function isCode(at: usize): bool {
  const bytes = v128.load(at);
  const lowerCase = v128.or(bytes, i8x16.splat(32));
  const letters = inRange(lowerCase, LETTER_A, 26);
  const others = v128.or(inRange(bytes, DIGIT_ZERO, 10), i8x16.eq(bytes, i8x16.splat(MINUS)));
  const telling = v128.andnot(letters, i8x16.eq(lowerCase, i8x16.splat(LETTER_E)));
  return i8x16.all_true(v128.or(letters, others)) && v128.any_true(telling);
}

/** Hashes and UUIDs are text for certain, and so many that counting each distinct one would slow a scan. */
export function isIdentifier(start: usize, end: usize): bool {
  return end - start >= MIN_LENGTH && isCode(start) && isCode(end - 16);
}
