// Converts the common spellings of numbers and times. Every other cell goes to the dictionary, for ../../values.
import { intern } from './dictionary';
import { isIdentifier } from './identifiers';
import { classifyNumber, numberValue } from './numbers';
import { ESCAPED } from './records';
import { Kind } from './spelling';
import { classifyTime, orderShown, timeValue } from './times';

/** 1/1/2024 */
const SHORTEST_DATE: usize = 8;

function has(kinds: u32, kind: Kind): bool {
  return ((kinds >> kind) & 1) != 0;
}

/** Returns the count so far. */
function tally(counts: usize, kind: Kind): u32 {
  const count = load<u32>(counts + kind * 4) + 1;
  store<u32>(counts + kind * 4, count);
  return count;
}

/** NaN for a cell that is not of an accepted kind. */
function convert(start: usize, end: usize, accepted: u32, counts: usize): f64 {
  if (has(accepted, Kind.Text) && isIdentifier(start, end)) {
    tally(counts, Kind.Text);
    return 0;
  }
  if (has(accepted, Kind.Digit)) {
    const kind = inline.always(classifyNumber(start, end));
    if (has(accepted, kind)) {
      tally(counts, kind);
      return numberValue;
    }
  }
  if (!has(accepted, Kind.Date) || end - start < SHORTEST_DATE) return NaN;
  const kind = classifyTime(start, end, has(accepted, Kind.DayFirst), has(accepted, Kind.MonthFirst));
  if (!has(accepted, kind)) return NaN;
  // The first date that reads both ways goes to the dictionary, so that an error can quote it.
  if (orderShown != Kind.Other && tally(counts, orderShown) == 1 && orderShown == Kind.EitherOrder)
    return NaN;
  tally(counts, kind);
  return timeValue;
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
    const value = end > start ? inline.always(convert(start, end, accepted, counts)) : NaN;
    const isText = end > start && isNaN(value);
    store<f64>(values + <usize>row * 8, value);
    store<i32>(
      codes + <usize>row * 4,
      isText ? intern(start, <u32>(end - start), column * 2 + (flaggedEnd >> 31)) : -1,
    );
  }
}
