import { UserError } from '../../errors.js';
import { monthNumber, writtenTime, ZONE_PATTERN, type WrittenTime } from './calendar.js';
import type { DateOrder } from './dates.js';

/** A strptime format, compiled. */
export interface DateFormat {
  parse(text: string): WrittenTime | null;
  /** The order of day and month, which also holds for dates that differ from the format in other ways. */
  order?: DateOrder;
}

/** The part that each directive fills, and its pattern. */
const DIRECTIVES = new Map<string, [string, string]>([
  ['Y', ['year', '\\d{4}']],
  ['y', ['year', '\\d\\d']],
  ['m', ['month', '\\d\\d?']],
  ['b', ['name', '[a-z]{3,9}']],
  ['B', ['name', '[a-z]{3,9}']],
  ['d', ['day', '\\d\\d?']],
  ['e', ['day', '\\d\\d?']],
  ['a', ['weekday', '[a-z]{3,9}']],
  ['A', ['weekday', '[a-z]{3,9}']],
  ['H', ['hour', '\\d\\d?']],
  ['I', ['hour', '\\d\\d?']],
  ['M', ['minute', '\\d\\d']],
  ['S', ['second', '\\d\\d']],
  ['f', ['fraction', '\\d{1,9}']],
  ['p', ['half', '[AP]M']],
  ['z', ['zone', ZONE_PATTERN]],
  ['Z', ['zone', ZONE_PATTERN]],
]);

export function compileDateFormat(format: string): DateFormat {
  const refuse = (fault: string): never => {
    const known = [...DIRECTIVES.keys()].map((letter) => `%${letter}`).join(' ');
    throw new UserError(
      'bad-date-format',
      `The date format "${format}" ${fault}. Write it like %d/%m/%Y, from: ${known}.`,
    );
  };
  const parts: string[] = [];
  // Without separators, only the width of each part tells where it ends.
  const isPacked = /%[mdH]%[mdYyHM]/.test(format);
  const source = format.replace(/%-?(.?)|[^\w\s]|\s+/gs, (token, letter?: string) => {
    if (letter === undefined) return token.trim() === '' ? '\\s+' : `\\${token}`;
    const [part, pattern] = DIRECTIVES.get(letter) ?? refuse(`has the unknown directive ${token}`);
    if (parts.includes(part)) refuse(`has the ${part} twice`);
    parts.push(part);
    return `(?<${part}>${isPacked ? pattern.replace('\\d?', '\\d') : pattern})`;
  });
  if (!parts.includes('year')) refuse('has no year');
  const pattern = new RegExp(`^${source}$`, 'i');
  const tellsOrder = parts.includes('day') && parts.includes('month') && parts[0] !== 'year';

  return {
    order: tellsOrder
      ? parts.indexOf('day') < parts.indexOf('month')
        ? 'dayFirst'
        : 'monthFirst'
      : undefined,
    parse(text) {
      const found = pattern.exec(text)?.groups as Partial<Record<string, string>> | undefined;
      if (!found) return null;
      const month = found.name ? monthNumber(found.name) : Number(found.month ?? 1);
      return writtenTime(found, month, Number(found.day ?? 1));
    },
  };
}
