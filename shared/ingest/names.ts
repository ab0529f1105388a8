import { suggest, UserError, type Warning } from '../errors.js';
import { findColumn } from '../table/frame.js';
import type { ReadOptions } from './read-options.js';

/** Names that fold alike are the same column. */
export function foldName(name: string): string {
  return name.toLowerCase();
}

export function cleanName(name: string): string {
  return name
    .normalize('NFC')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
}

function positionalName(index: number): string {
  return `column${index + 1}`;
}

/** Looks a column up in a setting that is keyed by name. */
export function settingFor<T>(setting: Record<string, T> | undefined, column: string): T | undefined {
  if (setting === undefined) return undefined;
  if (Object.hasOwn(setting, column)) return setting[column];
  const folded = foldName(column);
  return Object.entries(setting).find(([name]) => foldName(cleanName(name)) === folded)?.[1];
}

/**
 * The names that a file's columns have in the table: renamed, and distinct. An empty name becomes `column3`, and
 * the second `price` becomes `price_2`. Null stays null.
 */
export function tableNames(written: readonly (string | null)[], read: ReadOptions): (string | null)[] {
  const wanted = written.map((name, index) => {
    if (name === null) return null;
    const cleaned = cleanName(name) || positionalName(index);
    return settingFor(read.rename, cleaned) ?? cleaned;
  });
  const reserved = new Set(wanted.map((name) => foldName(name ?? '')));
  const copies = new Map<string, number>();
  return wanted.map((name) => {
    if (name === null) return null;
    let copy = (copies.get(foldName(name)) ?? 0) + 1;
    while (copy > 1 && reserved.has(foldName(`${name}_${copy}`))) copy++;
    copies.set(foldName(name), copy);
    return copy === 1 ? name : (settingFor(read.rename, `${name}_${copy}`) ?? `${name}_${copy}`);
  });
}

const MAX_NAMES_LISTED = 5;

/** `a, b, c and 4 more` */
export function listSome(names: readonly string[]): string {
  const listed = names.slice(0, MAX_NAMES_LISTED).join(', ');
  return names.length > MAX_NAMES_LISTED ? `${listed} and ${names.length - MAX_NAMES_LISTED} more` : listed;
}

/** The last part of a path or URL. */
export function fileName(location: string): string {
  return location.split(/[\\/]/).at(-1) ?? location;
}

/** @param subject How the sentence starts, such as `The data has`. */
export function unknownColumn(
  subject: string,
  name: string,
  columns: readonly { name: string }[],
): UserError {
  const choices = columns.map((column) => column.name);
  return new UserError('unknown-column', `${subject} no column "${name}". ${suggest(name, choices)}`.trim());
}

export function nestedWarnings(names: string[]): Warning[] {
  if (names.length === 0) return [];
  const message = `Nested columns are left out: ${listSome(names)}. Flatten them before export to use them.`;
  return [{ code: 'nested-columns', message }];
}

export function requireColumn<T extends { name: string }>(columns: readonly T[], name: string): T {
  const column = findColumn(columns, name);
  if (!column) throw unknownColumn('The data has', name, columns);
  return column;
}
