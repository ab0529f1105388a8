import { quantile, sortFinite } from '../metrics/distribution.js';
import { isTime, type Frame, type NumberColumn, spellValue, type TextColumn } from '../table/frame.js';
import type { ColumnProfile } from './types.js';

const TOP_VALUES = 10;

/** Keeps the commonest values offered. Among equally common ones, the first offered stay. */
class Commonest<T> {
  readonly entries: { value: T; count: number }[] = [];

  offer(value: T, count: number): void {
    const { entries } = this;
    if (entries.length === TOP_VALUES && count <= entries[TOP_VALUES - 1].count) return;
    entries.splice(entries.findLastIndex((entry) => entry.count >= count) + 1, 0, { value, count });
    entries.length = Math.min(entries.length, TOP_VALUES);
  }
}

/** How the least and the greatest value are reported. */
export function spellBound(type: NumberColumn['type'], value: number): number | string {
  return isTime({ type }) ? spellValue(type, value) : value;
}

function profileText({ name, type, codes, dictionary }: TextColumn): ColumnProfile {
  const counts = new Uint32Array(dictionary.length);
  let missing = 0;
  for (const code of codes) {
    if (code < 0) missing++;
    else counts[code]++;
  }
  const used = [...counts.keys()].filter((code) => counts[code] > 0);
  const top = new Commonest<string>();
  for (const code of used.sort((a, b) => (dictionary[a] < dictionary[b] ? -1 : 1)))
    top.offer(dictionary[code], counts[code]);
  return {
    name,
    type,
    missing,
    distinct: used.length,
    min: null,
    max: null,
    mean: null,
    quantiles: null,
    top: top.entries,
  };
}

function profileNumbers({ name, type, values }: NumberColumn): ColumnProfile {
  const sorted = sortFinite(values);
  const missing = values.length - sorted.length;
  if (sorted.length === 0)
    return { name, type, missing, distinct: 0, min: null, max: null, mean: null, quantiles: null, top: [] };

  const top = new Commonest<number>();
  let [distinct, sum] = [0, 0];
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    while (sorted[end] === sorted[start]) end++;
    top.offer(sorted[start], end - start);
    sum += sorted[start] * (end - start);
    distinct++;
  }
  const [p05, p25, p50, p75, p95] = [0.05, 0.25, 0.5, 0.75, 0.95].map((share) => quantile(sorted, share));
  return {
    name,
    type,
    missing,
    distinct,
    min: spellBound(type, sorted[0]),
    max: spellBound(type, sorted[sorted.length - 1]),
    mean: isTime({ type }) ? null : sum / sorted.length,
    quantiles: isTime({ type }) || type === 'boolean' ? null : { p05, p25, p50, p75, p95 },
    top: top.entries.map(({ value, count }) => ({ value: spellValue(type, value), count })),
  };
}

/** Exact figures for every column. Dates and timestamps have no mean or quantiles. */
export function profileFrame(frame: Frame): ColumnProfile[] {
  return frame.columns.map((column) =>
    column.type === 'text' ? profileText(column) : profileNumbers(column),
  );
}
