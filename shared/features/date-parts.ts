import { DAY_MILLISECONDS } from '../units.js';

/** `epoch` is the time itself, in days since 1970. `weekday` counts from Monday = 1. */
export const DATE_PART_NAMES = ['epoch', 'month', 'day', 'weekday', 'hour'] as const;
export type DatePart = (typeof DATE_PART_NAMES)[number];

interface DatePartRule {
  of: (milliseconds: number) => number;
  /** Goes before the column's name. */
  title: string;
  /** The days after which it starts again. */
  cycle: number;
}

const modulo = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

export const DATE_PARTS: Record<DatePart, DatePartRule> = {
  epoch: { of: (time) => time / DAY_MILLISECONDS, title: '', cycle: 0 },
  month: { of: (time) => new Date(time).getUTCMonth() + 1, title: 'month of ', cycle: 365 },
  day: { of: (time) => new Date(time).getUTCDate(), title: 'day of the month of ', cycle: 31 },
  // 1 January 1970 was a Thursday.
  weekday: {
    of: (time) => modulo(Math.floor(time / DAY_MILLISECONDS) + 3, 7) + 1,
    title: 'weekday of ',
    cycle: 7,
  },
  hour: { of: (time) => modulo(Math.floor(time / 3_600_000), 24), title: 'hour of ', cycle: 1 },
};

const valueAt = (sorted: Float64Array, share: number): number =>
  sorted[Math.round(share * (sorted.length - 1))];

/**
 * The parts that have started again within the bulk of these times. Any other only repeats the time itself: a linear
 * model would weigh one against the other, and be far off once the month or the year turns.
 *
 * @param days Ascending, since 1970.
 */
export function recurringParts(days: Float64Array): DatePart[] {
  const span = valueAt(days, 0.95) - valueAt(days, 0.05);
  return DATE_PART_NAMES.filter((part) => part === 'epoch' || span >= DATE_PARTS[part].cycle);
}

/** A trend is followed for as long again as it was seen, and no further. Stray dates do not widen that. */
export function trendLimits(days: Float64Array): [number, number] | undefined {
  const [from, to] = [valueAt(days, 0.01), valueAt(days, 0.99)];
  return to > from ? [from - (to - from), to + (to - from)] : undefined;
}
