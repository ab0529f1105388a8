import { type Command, InvalidArgumentError, Option } from 'commander';
import { COLUMN_TYPES } from '../../shared/table/frame.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import { commaList, integerIn } from './options.js';

/** Parses `a=b,c=d`, and adds to the pairs of earlier uses of the flag. */
function pairs(
  allowed?: readonly string[],
): (text: string, earlier?: Record<string, string>) => Record<string, string> {
  return (text, earlier) => {
    const entries = commaList(text).map((pair): [string, string] => {
      const [, name, value] = /^(.+?)\s*=\s*([^=]+)$/.exec(pair) ?? [];
      if (value !== undefined && (!allowed || allowed.includes(value))) return [name, value];
      throw new InvalidArgumentError(
        allowed ? `Write column=type, with one of: ${allowed.join(', ')}.` : 'Write old=new.',
      );
    });
    return { ...earlier, ...Object.fromEntries(entries) };
  };
}

function share(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('Give a share from 0 to 1, such as 0.05.');
}

/** Each has the name of a key of the recipe's `read`, but for `--table-version`: `--version` is the program's. */
const readFlags = ({ maxRejected = 0.01 } = {}): Option[] => [
  new Option('--delimiter <text>', 'the field separator, such as ";" or "\\t"'),
  new Option('--encoding <name>', 'the text encoding, such as windows-1252'),
  new Option('--header', 'the first row holds the column names'),
  new Option('--no-header', 'the first row is data'),
  new Option('--columns <names>', 'column names for files without a header, such as a,b').argParser(
    commaList,
  ),
  new Option('--skip <lines>', 'lines to pass over at the top').argParser(integerIn(0, 1_000_000)),
  new Option('--sheet <name>', 'the sheet of a workbook'),
  new Option('--table-version <number>', 'the version of a Delta table (default: the latest)').argParser(
    integerIn(0, Number.MAX_SAFE_INTEGER),
  ),
  new Option('--types <pairs>', 'column types, such as zip=text').argParser(pairs(COLUMN_TYPES)),
  new Option('--rename <pairs>', 'column names to change, such as old=new').argParser(pairs()),
  new Option('--nulls <values>', 'values that mean missing, such as unknown,-999').argParser(commaList),
  new Option('--decimal <mark>', 'the decimal mark').choices(['.', ',']),
  new Option('--date-format <format>', 'a strptime format, such as %d/%m/%Y'),
  new Option('--time-zone <zone>', 'the zone in which zoned timestamps are read (default: UTC)'),
  new Option(
    '--max-rejected <share>',
    `the share of rows that may be rejected (default: ${maxRejected})`,
  ).argParser(share),
];

/** @param defaults Those of the command, for its help. */
export function addReadFlags(command: Command, defaults?: { maxRejected: number }): Command {
  for (const option of readFlags(defaults))
    command.addOption(option.helpGroup('Overrides for what is detected:'));
  return command;
}

/** The read settings among a command's flags. */
export function readOptionsFrom(flags: object): ReadOptions {
  const keys = readFlags().map((option) => option.attributeName());
  const given = Object.entries(flags).filter(([key]) => keys.includes(key));
  return Object.fromEntries(given.map(([key, value]) => [key === 'tableVersion' ? 'version' : key, value]));
}
