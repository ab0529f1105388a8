import { formatBytes, formatRatio, formatSeconds, significant } from './markdown.js';
import { Missing } from './missing.js';

const MAX_RUNS = 5;

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * Runs contenders in turn, round after round, so that a slow spell of the machine falls on all alike. Unless
 * `repeats` is given, a contender sits out once another run would take it past `secondsEach`.
 *
 * @param {Record<string, () => Promise<Record<string, unknown>>>} contenders Each resolves to what one run measured,
 *   such as `seconds`, `peakBytes` and `metric`, or throws `Missing`.
 * @returns For each contender, `runs` and the median of each number; or `missing`, with the reason.
 */
export async function compare(contenders, { quick, repeats, secondsEach = 8 }) {
  const entries = Object.entries(contenders).map(([name, run]) => ({ name, run, results: [], spent: 0 }));
  for (let round = 0; round < (repeats ?? (quick ? 1 : MAX_RUNS)); round++) {
    for (const entry of entries) {
      const isOutOfTime =
        repeats === undefined && round > 0 && (entry.spent * (round + 1)) / round > secondsEach;
      if (entry.missing || entry.results.length < round || isOutOfTime) continue;
      const start = performance.now();
      try {
        entry.results.push(await entry.run());
      } catch (error) {
        if (!(error instanceof Missing)) throw error;
        entry.missing = error.message;
      }
      entry.spent += (performance.now() - start) / 1000;
    }
  }
  return Object.fromEntries(
    entries.map(({ name, results, missing }) => [name, missing ? { missing } : medians(results)]),
  );
}

function medians(results) {
  const summary = { ...results[0], runs: results.length };
  for (const [key, value] of Object.entries(results[0])) {
    if (typeof value === 'number') summary[key] = median(results.map((result) => result[key]));
  }
  return summary;
}

/**
 * Table rows for what `compare` gave. Times are set against the first contender's.
 * @param {{metric?: string, times?: Record<string, string>}} options The metric's name, and for any further times to
 *   show, their headings and keys.
 */
export function comparisonRows(results, { metric = '', times = {} } = {}) {
  const [first] = Object.values(results);
  return Object.entries(results).map(([name, result]) => {
    if (result.missing) return { program: name, time: `missing: ${result.missing}` };
    return {
      program: result.version ? `${name} ${result.version}` : name,
      time: formatSeconds(result.seconds),
      ratio: first.missing ? '' : formatRatio(result.seconds / first.seconds),
      ...Object.fromEntries(
        Object.entries(times).map(([heading, key]) => [heading, formatSeconds(result[key])]),
      ),
      'peak memory': formatBytes(result.peakBytes),
      'test metric': result.metric === undefined ? '' : `${metric} ${significant(result.metric, 5)}`.trim(),
      runs: result.runs,
    };
  });
}

/** Puts a heading's value on the first of a group of rows. */
export function grouped(heading, value, rows) {
  return rows.map((row, i) => ({ [heading]: i === 0 ? value : '', ...row }));
}
