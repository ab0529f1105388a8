import { suggest, UserError } from '../errors.js';
import { checkColumnCount } from '../ingest/limits.js';
import { cleanName, listSome } from '../ingest/names.js';
import { recipeFault, spellKey, type KeyPath } from '../recipe/fault.js';
import { pairsOf, type JoinSpec } from '../recipe/join-keys.js';
import { findColumn, isTime, type ColumnSpec, type ColumnType } from '../table/frame.js';
import { namesOf } from './sides.js';
import type { Join, KeyPair } from './types.js';

const HOLDS: Record<ColumnType, string> = {
  integer: 'numbers',
  number: 'numbers',
  boolean: 'true and false',
  date: 'dates',
  timestamp: 'timestamps',
  text: 'text',
};

interface Side {
  name: string;
  columns: ColumnSpec[];
}

function find(
  { name: table, columns }: Side,
  name: string,
  path: KeyPath,
  derived: string[] = [],
): ColumnSpec {
  const column = findColumn(columns, name) ?? findColumn(columns, cleanName(name));
  if (column) return { name: column.name, type: column.type };
  const remedy = derived.includes(name)
    ? 'Joins come before derive. Join by a column that the files have, or compute their key in a query table.'
    : suggest(name, namesOf(columns));
  throw new UserError('unknown-column', `${spellKey(path)}: ${table} has no column "${name}". ${remedy}`);
}

function unlikeKeys({ ours, theirs }: KeyPair, table: string, path: KeyPath): UserError {
  const remedy =
    isTime(ours) && isTime(theirs)
      ? 'They would match only at midnight. Join them with asOf instead.'
      : `Give both one type, in read.types or tables.${table}.read.types, or with CAST in a query.`;
  return new UserError(
    'unlike-keys',
    `${spellKey(path)}: "${ours.name}" holds ${HOLDS[ours.type]}, but "${theirs.name}" of ${table} holds ${HOLDS[theirs.type]}. ${remedy}`,
  );
}

function checkTimes(pair: KeyPair, table: string, path: KeyPath): void {
  const { ours, theirs } = pair;
  const unordered = [ours, theirs].find(({ type }) => type === 'text' || type === 'boolean');
  if (unordered) {
    throw recipeFault(
      path,
      `"${unordered.name}" holds ${HOLDS[unordered.type]}, not times or numbers. Set read.dateFormat for its table.`,
    );
  }
  if (isTime(ours) !== isTime(theirs)) throw unlikeKeys(pair, table, path);
}

/**
 * Checks a join against the columns so far and those of its table. Whole numbers and decimals are compared by value,
 * and a date is its midnight in an as-of join. Any other difference in type is refused.
 *
 * @param derived The names under `derive`, for a better error.
 */
export function resolveJoin(
  spec: JoinSpec,
  index: number,
  columns: ColumnSpec[],
  table: Side,
  derived: string[],
): Join {
  const at = (key: string): KeyPath => ['join', index, key];
  const resolvePairs = (key: 'on' | 'asOf'): KeyPair[] =>
    pairsOf(spec[key]).map(([ours, theirs]) => ({
      ours: find({ name: 'the data', columns }, ours, at(key), derived),
      theirs: find(table, theirs, at(key)),
    }));
  const [on, times] = [resolvePairs('on'), resolvePairs('asOf')];
  for (const pair of on)
    if (HOLDS[pair.ours.type] !== HOLDS[pair.theirs.type]) throw unlikeKeys(pair, table.name, at('on'));
  for (const pair of times) checkTimes(pair, table.name, at('asOf'));

  const keys = [...on, ...times].map(({ theirs }) => theirs);
  const taken =
    spec.columns?.map((name) => find(table, name, at('columns'))) ??
    table.columns.filter(({ name }) => !findColumn(keys, name));
  const added = taken
    .filter((column) => findColumn(taken, column.name) === column)
    .map(({ name, type }) => ({ name: cleanName((spec.prefix ?? '') + name), type, from: name }));
  if (added.length === 0) {
    throw recipeFault(
      ['join', index],
      `${table.name} has no column but its keys. To tell which rows match, list a key under columns, with a prefix.`,
    );
  }
  const clashes = added.filter(({ name }) => findColumn(columns, name)).map(({ name }) => `"${name}"`);
  if (clashes.length > 0) {
    throw recipeFault(
      ['join', index],
      `the data has ${listSome(clashes)} already. Set a prefix, or list the columns to add from ${table.name}.`,
    );
  }
  checkColumnCount(columns.length + added.length, 'The joined table');
  return { table: table.name, on, asOf: times.at(0), columns: added };
}
