import { formatPercent } from '../arithmetic.js';
import type { Warning } from '../errors.js';
import { numbersOf } from '../table/columns.js';
import { isTime, type Column } from '../table/frame.js';
import type { Join, ModelJoin } from './types.js';

/** Below this share of matched rows, or this share of training's, a join is worth a look. */
export const LOW_SHARE = 0.8;
/** A match is stale when it is so many times older than training's were. */
const STALE_FACTOR = 2;
/** Training itself has 1% of its matches past the age that it remembers. */
const STALE_SHARE = 0.1;

/** How some rows matched. It adds up exactly, however they were cut into partitions. */
export interface MatchCounts {
  rows: number;
  matched: number;
  /** The ages of as-of matches, by their power of two. */
  ages: Map<number, { count: number; oldest: number }>;
  /** The key of a row without a match, where there are many. */
  unmatched?: string;
}

/** Our time less theirs, or NaN without a match. */
export function agesOf(ourTime: Column, theirTime: Column): Float64Array {
  const theirs = numbersOf(theirTime);
  return numbersOf(ourTime).map((time, row) => time - theirs[row]);
}

function addAge(ages: MatchCounts['ages'], age: number, count: number): void {
  const power = Math.ceil(Math.log2(age));
  const bin = ages.get(power);
  if (!bin) return void ages.set(power, { count, oldest: age });
  bin.count += count;
  bin.oldest = Math.max(bin.oldest, age);
}

export function countMatches(matches: Int32Array, ages?: Float64Array): MatchCounts {
  const counts: MatchCounts = { rows: matches.length, matched: 0, ages: new Map() };
  for (let row = 0; row < matches.length; row++) {
    if (matches[row] < 0) continue;
    counts.matched++;
    if (ages) addAge(counts.ages, ages[row], 1);
  }
  return counts;
}

export function addCounts(parts: MatchCounts[]): MatchCounts {
  const total: MatchCounts = { rows: 0, matched: 0, ages: new Map() };
  for (const { rows, matched, ages, unmatched } of parts) {
    total.rows += rows;
    total.matched += matched;
    total.unmatched ??= unmatched;
    for (const { oldest, count } of ages.values()) addAge(total.ages, oldest, count);
  }
  return total;
}

export function trainedOn({ rows, matched, ages }: MatchCounts): ModelJoin['trained'] {
  let within = 0;
  const bins = [...ages.values()].sort((a, b) => a.oldest - b.oldest);
  const age = bins.find(({ count }) => (within += count) >= 0.99 * matched)?.oldest ?? null;
  return { share: matched / Math.max(rows, 1), age };
}

export function fewMatches({ table }: Join, { rows, matched, unmatched }: MatchCounts): Warning[] {
  if (matched >= LOW_SHARE * rows) return [];
  const message = `Only ${matched} of ${rows} rows (${formatPercent(matched / rows)}) found a match in ${table}. There is none for ${unmatched}. Check that both tables spell their keys alike, and cover the same period.`;
  return [{ code: 'few-matches', message }];
}

const UNITS = { days: 86_400_000, hours: 3_600_000, minutes: 60_000, seconds: 1000 };

function spellAge({ asOf }: Join, age: number): string {
  if (!asOf || !isTime(asOf.ours)) return String(Number(age.toPrecision(3)));
  const [unit, size] = Object.entries(UNITS).find(([, size]) => age >= 2 * size) ?? ['seconds', 1000];
  return `${Number((age / size).toPrecision(3))} ${unit}`;
}

/** For rows being scored that match less often than training's did, or match much older rows. */
export function scoringWarnings(join: ModelJoin, counts: MatchCounts, ages?: Float64Array): Warning[] {
  const { table, trained } = join;
  const warnings: Warning[] = [];
  // One row without a match is no surprise where training had many, so the shortfall must pass 3 standard deviations.
  const expected = trained.share * counts.rows;
  if (
    counts.matched < Math.min(LOW_SHARE * expected, expected - 3 * Math.sqrt(expected * (1 - trained.share)))
  ) {
    const message = `Rows find no match in ${table}, such as ${counts.unmatched}, where ${formatPercent(trained.share)} did in training. Its columns count as missing there. Give a fresher table if it has new keys.`;
    warnings.push({ code: 'few-matches', message });
  }
  const usual = trained.age;
  if (usual === null || !ages) return warnings;
  const stale = ages.filter((age) => age > STALE_FACTOR * usual);
  if (stale.length > STALE_SHARE * counts.matched) {
    const message = `Rows are matched with much older rows of ${table} than in training, such as by ${spellAge(join, stale[0])}, where 99% were within ${spellAge(join, usual)}. Give a fresher table, or train again.`;
    warnings.push({ code: 'stale-table', message });
  }
  return warnings;
}
