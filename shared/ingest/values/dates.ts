import { monthNumber, writtenTime, ZONE_PATTERN, type WrittenTime } from './calendar.js';

export type DateOrder = 'dayFirst' | 'monthFirst';

const CLOCK = String.raw`(?:(?:T|,? +)(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)? ?(?<half>[AP]M)? ?(?<zone>${ZONE_PATTERN})?)?`;
const WEEKDAY = String.raw`(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? )?`;
const YEAR = String.raw`(?<year>\d{4}|\d\d)`;

/** `first` and `next` are a day and a month in an order that the spelling does not tell. */
const SPELLINGS = [
  String.raw`(?<year>\d{4})(?<mark>[-/.])(?<month>\d\d?)\k<mark>(?<day>\d\d?)`,
  String.raw`(?<first>\d\d?)(?<mark>[-/])(?<next>\d\d?)\k<mark>${YEAR}`,
  // With a two-digit year, only padded parts tell a date from a version number.
  String.raw`(?<first>\d\d?)(?<mark>\.) ?(?<next>\d\d?)\. ?(?<year>\d{4})`,
  String.raw`(?<first>\d\d)(?<mark>\.)(?<next>\d\d)\.(?<year>\d\d)`,
  String.raw`${WEEKDAY}(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<name>[a-z]{3,9})\.?,?[-/ ]?${YEAR}`,
  String.raw`${WEEKDAY}(?<name>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?(?:, ?|[-/ ])${YEAR}`,
  String.raw`(?<year>\d{4})[-/ ](?<name>[a-z]{3,9})[-/ ](?<day>\d\d?)`,
  String.raw`(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]`,
].map((date) => new RegExp(`^${date}${CLOCK}$`, 'i'));

/** Spares most identifiers and free text a try of every spelling. */
const DATE_START = /^(\d{1,4}\D|[a-z]{3,9}[-/., ])/i;
const MAX_DATE_LENGTH = 64;

/** What a cell means under each order of day and month; null where it is then no date. */
export interface DateReadings extends Record<DateOrder, WrittenTime | null> {
  /** Written like 01.02.2024, which is day first wherever it is customary. */
  isDotted: boolean;
}

/** Null when the text is no date in any common spelling. */
export function dateReadings(text: string): DateReadings | null {
  if (text.length < 6 || text.length > MAX_DATE_LENGTH || !DATE_START.test(text)) return null;
  for (const spelling of SPELLINGS) {
    const parts = spelling.exec(text)?.groups as Partial<Record<string, string>> | undefined;
    if (!parts) continue;
    if (parts.first === undefined) {
      const month = parts.name ? monthNumber(parts.name) : Number(parts.month);
      const time = writtenTime(parts, month, Number(parts.day));
      return time && { dayFirst: time, monthFirst: time, isDotted: false };
    }
    const [first, next] = [Number(parts.first), Number(parts.next)];
    const [dayFirst, monthFirst] = [writtenTime(parts, next, first), writtenTime(parts, first, next)];
    return (dayFirst ?? monthFirst) && { dayFirst, monthFirst, isDotted: parts.mark === '.' };
  }
  return null;
}
