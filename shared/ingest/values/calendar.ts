import { UserError } from '../../errors.js';
import { DAY_MILLISECONDS } from '../../units.js';

/** A time as it was written. `offsetMinutes` is null when it names no zone. */
export interface WrittenTime {
  year: number;
  month: number;
  day: number;
  /** Since midnight; null for a bare date. */
  milliseconds: number | null;
  offsetMinutes: number | null;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);

/** 1 to 12 for an English month name or its first letters, else 0. */
export function monthNumber(name: string): number {
  const folded = name.toLowerCase();
  return folded.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(folded)) + 1;
}

/** Two digits mean 1969 to 2068, as in POSIX. */
function fullYear(digits: string): number {
  const year = Number(digits);
  return digits.length > 2 ? year : year + (year < 69 ? 2000 : 1900);
}

/** Milliseconds since midnight, or NaN. A finer fraction is cut off. */
function timeOfDay(clock: Partial<Record<string, string>>): number {
  let hour = Number(clock.hour ?? 0);
  const [minute, second] = [Number(clock.minute ?? 0), Number(clock.second ?? 0)];
  if (hour > (clock.half ? 12 : 23) || minute > 59 || second > 59) return NaN;
  if (clock.half) hour = (hour % 12) + (/^p/i.test(clock.half) ? 12 : 0);
  return (
    ((hour * 60 + minute) * 60 + second) * 1000 + Number((clock.fraction ?? '').padEnd(3, '0').slice(0, 3))
  );
}

export const ZONE_PATTERN = String.raw`Z|(?:UTC|GMT)?[+-]\d\d(?::?[0-5]\d)?|UTC|GMT`;

function offsetMinutesOf(zone: string | undefined): number | null {
  if (zone === undefined) return null;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

/** NaN when the calendar has no such day. */
function midnightOf(year: number, month: number, day: number): number {
  const date = new Date(0);
  const time = date.setUTCFullYear(year, month - 1, day);
  return year >= 1 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? time : NaN;
}

/**
 * The time that a pattern's named groups spell, on the given month and day. Null when there is no such time.
 * @param groups `year`, and any of `hour`, `minute`, `second`, `fraction`, `half` and `zone`.
 */
export function writtenTime(
  groups: Partial<Record<string, string>>,
  month: number,
  day: number,
): WrittenTime | null {
  const year = fullYear(groups.year ?? '');
  const milliseconds = groups.hour === undefined ? null : timeOfDay(groups);
  if (Number.isNaN(midnightOf(year, month, day) + (milliseconds ?? 0))) return null;
  return { year, month, day, milliseconds, offsetMinutes: offsetMinutesOf(groups.zone) };
}

/** Wall-clock milliseconds in `timeZone`. A time without a zone is taken as it stands. */
export function wallClockOf(time: WrittenTime, timeZone = 'UTC'): number {
  const written = midnightOf(time.year, time.month, time.day) + (time.milliseconds ?? 0);
  if (time.offsetMinutes === null || Number.isNaN(written)) return written;
  return inZone(written - time.offsetMinutes * 60_000, timeZone);
}

const zones = new Map<string, { format: Intl.DateTimeFormat; offsetsByDay: Map<number, number> }>();

function zoneFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new UserError(
      'unknown-time-zone',
      `read.timeZone is "${timeZone}", which is no time zone. Use a name such as UTC or America/New_York.`,
    );
  }
}

export function checkTimeZone(timeZone = 'UTC'): void {
  inZone(0, timeZone);
}

function offsetAt(format: Intl.DateTimeFormat, instant: number): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(instant)) ?? [];
  return (sign === '-' ? -1000 : 1000) * ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds));
}

/** What clocks in the zone show at an instant. */
export function inZone(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return instant;
  const zone = zones.get(timeZone) ?? {
    format: zoneFormat(timeZone),
    offsetsByDay: new Map<number, number>(),
  };
  zones.set(timeZone, zone);
  // Asking Intl is slow, so it is asked once a day, and for each value only on the days when the clocks change.
  const [before, after] = [0, 1].map((step) => {
    const day = Math.floor(instant / DAY_MILLISECONDS) + step;
    const offset = zone.offsetsByDay.get(day) ?? offsetAt(zone.format, day * DAY_MILLISECONDS);
    zone.offsetsByDay.set(day, offset);
    return offset;
  });
  return instant + (before === after ? before : offsetAt(zone.format, instant));
}
