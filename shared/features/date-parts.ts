import { DAY_MILLISECONDS } from '../units.js';

/** `epoch` is the time itself, in days since 1970. `weekday` counts from Monday = 1. */
export const DATE_PART_NAMES = ['epoch', 'month', 'day', 'weekday', 'hour'] as const;
export type DatePart = (typeof DATE_PART_NAMES)[number];

interface DatePartRule {
  of: (milliseconds: number) => number;
  /** Goes before the column's name. */
  title: string;
}

const modulo = (value: number, divisor: number): number => ((value % divisor) + divisor) % divisor;

export const DATE_PARTS: Record<DatePart, DatePartRule> = {
  epoch: { of: (time) => time / DAY_MILLISECONDS, title: '' },
  month: { of: (time) => new Date(time).getUTCMonth() + 1, title: 'month of ' },
  day: { of: (time) => new Date(time).getUTCDate(), title: 'day of the month of ' },
  // 1 January 1970 was a Thursday.
  weekday: { of: (time) => modulo(Math.floor(time / DAY_MILLISECONDS) + 3, 7) + 1, title: 'weekday of ' },
  hour: { of: (time) => modulo(Math.floor(time / 3_600_000), 24), title: 'hour of ' },
};
