import { sum } from '../../arithmetic.js';
import { byFrequency } from '../../table/column-stats.js';
import { isTime } from '../../table/frame.js';
import { statsOf } from '../../table/training-stats.js';
import { directionOf, isCategorical, valueCounts } from '../levels.js';
import { oncePerObject } from '../once.js';
import type { PlanningTable } from '../transformers/transformer.js';
import { looksLikeCodes } from './codes.js';
import { codesOf, combine, keyCount, MAX_LEVELS, type Keys } from './keys.js';

/** With fewer values, a tree sorts them well enough by itself, and a linear model can afford a weight for each. */
const MIN_WIDE_LEVELS = 16;
/** The share of the rows whose key another row has too. Only those rows can be told anything. */
const MIN_SHARED = { column: 0.1, pair: 0.3 };
/** A pair that tells hardly more rows apart than one of its columns adds nothing to it. */
const MIN_PAIR_GROWTH = 1.1;
const MAX_PAIRED_COLUMNS = 12;
/** For each encoding; its other classes get no feature. */
export const MAX_AIMS = 12;
/** Over all encodings: features, values in the model file, and values stored for the rows of a fold. */
const LIMITS = { features: 96, values: 2 ** 20, cells: 2 ** 27 };

export interface Encoded {
  columns: string[];
  keys: Keys;
}

interface Candidate {
  name: string;
  levels: string[];
  /** Of the sample's rows. */
  codes: Uint32Array;
  spread: Spread;
}

interface Spread {
  /** Ascending, without 0. */
  distinct: Uint32Array;
  /** The share of the rows whose value is not theirs alone. */
  shared: number;
}

function spreadOf(values: Uint32Array): Spread {
  const sorted = values.filter((value) => value > 0).sort();
  const repeated = sorted.filter((value, i) => value === sorted[i - 1] || value === sorted[i + 1]);
  return {
    distinct: sorted.filter((value, i) => value !== sorted[i - 1]),
    shared: repeated.length / Math.max(1, sorted.length),
  };
}

const isWide = ({ levels }: Candidate): boolean => levels.length >= MIN_WIDE_LEVELS;

function candidateOf(table: PlanningTable, name: string): Candidate[] {
  const stats = statsOf(table.stats, name);
  const isCategory = isCategorical(table, name);
  if (table.text.only.includes(name) || directionOf(table, name)) return [];
  if (!isCategory && (!stats.whole || isTime(stats))) return [];
  const counts = valueCounts(table.stats, name);
  if (!isCategory && (counts.size < MIN_WIDE_LEVELS || !looksLikeCodes(stats, counts))) return [];
  const repeats = sum([...counts.values()].filter((count) => count > 1));
  if (counts.size < 2 || repeats < MIN_SHARED.column * sum(counts.values())) return [];
  const levels = byFrequency(counts)
    .slice(0, MAX_LEVELS)
    .map(([level]) => level);
  const codes = codesOf(table.stats.sample, name, levels);
  return [{ name, levels, codes, spread: spreadOf(codes) }];
}

/** Pairs with a wide column whose combinations recur, those first that split their columns most. */
function usefulPairs(candidates: Candidate[]): Encoded[] {
  const widest = candidates
    .toSorted((a, b) => b.levels.length - a.levels.length)
    .slice(0, MAX_PAIRED_COLUMNS);
  const paired = candidates.filter((candidate) => widest.includes(candidate));
  const pairs = paired.flatMap((second, i) =>
    paired.slice(0, i).flatMap((first) => {
      if (!isWide(first) && !isWide(second)) return [];
      const { distinct, shared } = spreadOf(combine(first.codes, second.codes));
      const growth =
        distinct.length / Math.max(1, first.spread.distinct.length, second.spread.distinct.length);
      if (shared < MIN_SHARED.pair || growth < MIN_PAIR_GROWTH) return [];
      const keys = { levels: [first.levels, second.levels], combinations: distinct };
      return [{ columns: [first.name, second.name], keys, promise: shared * Math.log(growth) }];
    }),
  );
  return pairs.sort((a, b) => b.promise - a.promise);
}

/**
 * The columns and pairs to encode. No label has a say, since a choice made with the labels of all training rows would
 * flatter every fold's score.
 */
function chooseEncodings(table: PlanningTable): Encoded[] {
  if (!table.encodings) return [];
  const candidates = table.columns.terms.flatMap((term) =>
    term.length === 1 ? candidateOf(table, term[0]) : [],
  );
  const singles = candidates
    .filter(isWide)
    .sort((a, b) => b.levels.length - a.levels.length)
    .map(({ name, levels }) => ({
      columns: [name],
      keys: { levels: [levels], combinations: new Uint32Array() },
    }));
  if (singles.length === 0) return [];

  const width = 1 + Math.min(MAX_AIMS, table.aims.length);
  let features = Math.max(width, Math.min(LIMITS.features, LIMITS.cells / table.rows));
  let values = LIMITS.values;
  const chosen: Encoded[] = [];
  for (const { columns, keys } of [...singles, ...usefulPairs(candidates)]) {
    // A level's text takes about the room of two values.
    const size =
      keyCount(keys) * (width + columns.length - 1) + 2 * sum(keys.levels.map(({ length }) => length));
    if (features < width || values < size) continue;
    features -= width;
    values -= size;
    chosen.push({ columns, keys });
  }
  return chosen;
}

export const encodedIn = oncePerObject(chooseEncodings);
