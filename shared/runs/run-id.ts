import { randomInt } from 'node:crypto';

export const RUN_ID_PATTERN = /^\d{8}-\d{6}-[0-9a-z]{7}$/;

const RANDOM_DIGITS = 5;

/**
 * Such as `20260314-092653-gdk3f9x`: the UTC date and time, then the milliseconds and a random part in base 36.
 * So ids sort by time, and are safe in URLs, in instance ids and on disks that ignore letter case.
 */
export function newRunId(now: number): string {
  const [date, time] = new Date(now).toISOString().replace(/[-:]/g, '').split(/[T.]/);
  const base36 = (value: number, digits: number): string => value.toString(36).padStart(digits, '0');
  return `${date}-${time}-${base36(now % 1000, 2)}${base36(randomInt(36 ** RANDOM_DIGITS), RANDOM_DIGITS)}`;
}
