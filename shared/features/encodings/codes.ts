import { sum } from '../../arithmetic.js';
import type { ColumnStats } from '../../table/column-stats.js';

const CODE_NAME = /(^|[\s_.-])(id|code|key|no|nr|sku|zip|zipcode|postcode|postal)([\s_.-]|$)/i;
const CAMEL_CASE_CODE = /[a-z](Id|ID|Code)$/;
const MIN_PEAKS = 8;
const MIN_SHARE_IN_PEAKS = 0.25;
/** More than a percentage has. */
const MIN_SERIAL_NUMBERS = 120;

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/**
 * A quantity is about as common as the numbers next to it, unless it is round. A code is common or rare whatever its
 * neighbours are. Counts are compared by their roots, whose chance deviation is 1/2 at any size.
 */
function hasPeaks(rowsOf: Map<number, number>): boolean {
  const step = [...rowsOf.keys()].reduce((divisor, value) => greatestDivisor(Math.abs(value), divisor), 0);
  const root = (value: number): number => Math.sqrt(rowsOf.get(value) ?? 0);
  const peaks = [...rowsOf].filter(([value]) => {
    const rise = root(value) - (root(value - step) + root(value + step)) / 2;
    return value % (5 * step) !== 0 && rise > Math.max(1.7, 0.2 * root(value));
  });
  const rows = sum(peaks.map(([, count]) => count));
  return peaks.length >= MIN_PEAKS && rows >= MIN_SHARE_IN_PEAKS * sum(rowsOf.values());
}

/** Numbers handed out in turn fill their range evenly, which a quantity hardly ever does. */
function isSerial(rowsOf: Map<number, number>, { min, max }: ColumnStats): boolean {
  const span = max - min + 1;
  if (rowsOf.size < Math.max(MIN_SERIAL_NUMBERS, 0.9 * span)) return false;
  const quarters = [0, 0, 0, 0];
  for (const [value, count] of rowsOf) quarters[Math.floor((4 * (value - min)) / span)] += count;
  return Math.min(...quarters) >= 0.75 * Math.max(...quarters);
}

/**
 * Whether a column of whole numbers names things rather than measures them. The column stays a number too, so a wrong
 * yes costs only time.
 *
 * @param counts Rows by spelled value.
 */
export function looksLikeCodes(stats: ColumnStats, counts: Map<string, number>): boolean {
  if (CODE_NAME.test(stats.name) || CAMEL_CASE_CODE.test(stats.name)) return true;
  const rowsOf = new Map([...counts].map(([spelled, count]) => [Number(spelled), count]));
  return hasPeaks(rowsOf) || isSerial(rowsOf, stats);
}
