// The `read` options of a recipe, as a form offers them.
import type { ReadOptions } from '../shared/ingest/read-options.js';
import { withoutFolders } from './upload.js';

export interface ReadField {
  label: string;
  /** By the text of each value. Absent where any text may be typed. */
  choices?: Record<string, string>;
  /** What to offer while it is typed. */
  suggestions?: Record<string, string>;
  example?: string;
  /** Default: the text itself. */
  parse?: (text: string) => unknown;
}

const list = (text: string): string[] => text.split(',').map((item) => item.trim());
const pairs = (text: string): unknown =>
  Object.fromEntries(list(text).map((pair) => pair.split(/\s*=\s*/, 2).concat('')));

const READ_FIELDS = {
  sheet: { label: 'Sheet' },
  header: {
    label: 'Header',
    choices: { true: 'The first row', false: 'None' },
    parse: (text) => text === 'true',
  },
  skip: { label: 'Lines to skip', parse: Number },
  dateFormat: { label: 'Date order', suggestions: { '%d/%m/%Y': 'Day first', '%m/%d/%Y': 'Month first' } },
  timeZone: { label: 'Time zone', example: 'Europe/Paris' },
  decimal: { label: 'Decimal mark', choices: { '.': 'Point', ',': 'Comma' } },
  delimiter: { label: 'Delimiter' },
  encoding: { label: 'Encoding' },
  nulls: { label: 'Missing values', example: 'n/a, -999', parse: list },
  columns: { label: 'Column names', example: 'id, size, price', parse: list },
  types: { label: 'Column types', example: 'zip=text', parse: pairs },
  rename: { label: 'Renamed columns', example: 'old=new', parse: pairs },
  maxRejected: {
    label: 'Broken rows',
    choices: { 1: 'Go on without them' },
    example: 'Allow 1%',
    parse: Number,
  },
} satisfies { [Key in keyof ReadOptions]?: ReadField };

export const readFields = Object.entries(READ_FIELDS) as [keyof typeof READ_FIELDS, ReadField][];

/** An option as it is typed. */
export function spellOption(value: ReadOptions[keyof typeof READ_FIELDS] = ''): string {
  if (Array.isArray(value)) return value.join(', ');
  if (typeof value !== 'object') return String(value);
  return Object.entries(value)
    .map((pair) => pair.join('='))
    .join(', ');
}

/** A message that was written for recipes and flags, with the names that the form has for them. */
export function inFormWords(message: string): string {
  const labels = new Map<string, string>(readFields.map(([key, { label }]) => [key, `“${label}”`]));
  return withoutFolders(message)
    .replace(/ \(or --[a-z-]+\)|--[a-z-]+ or (?=read\.)/g, '')
    .replace('raise read.maxRejected', `set read.maxRejected to “${READ_FIELDS.maxRejected.choices[1]}”`)
    .replace('read.header to true', `read.header to “${READ_FIELDS.header.choices.true}”`)
    .replace(/\bread\.(\w+)/g, (whole, key: string) => labels.get(key) ?? whole);
}
