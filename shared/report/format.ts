// Written without Intl: its first use takes longer than drawing a report, and its output depends on the machine.
import { sum } from '../arithmetic.js';
import type { Params } from '../learners/types.js';
import { METRICS } from '../metrics/table.js';
import { METRIC_NAMES, type MetricName } from '../metrics/types.js';

export const NO_VALUE = '–';

export const METRIC_LABELS = Object.fromEntries(
  METRIC_NAMES.map((name) => [name, METRICS[name].label]),
) as Record<MetricName, string>;

function typeset(digits: string): string {
  return digits
    .replace(/^-(?=[0.]*$)/, '')
    .replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','))
    .replace(/-/g, '−');
}

export function formatFixed(value: number, decimals: number): string {
  return typeset(value.toFixed(Math.min(decimals, 20)));
}

export function formatCount(value: number): string {
  return formatFixed(value, 0);
}

/** So many significant digits, without trailing zeros. Whole digits are never rounded away. */
export function formatNumber(value: number | null | undefined, digits = 4): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return NO_VALUE;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) {
    return typeset(value.toExponential(Math.min(digits, 3) - 1).replace(/\.?0*e\+?/, 'e'));
  }
  return size >= 10 ** digits ? formatCount(value) : typeset(String(Number(value.toPrecision(digits))));
}

/** A value of a column. Four whole digits are often a year, so they get no comma. */
export function formatDatum(value: number | null): string {
  return formatNumber(value).replace(/^(\d),(\d{3})$/, '$1$2');
}

/**
 * Keeps trailing zeros, so that scores line up in a column.
 * @param like A score whose number of decimals to use.
 */
export function formatScore(metric: MetricName, value: number | null | undefined, like = value): string {
  if (value === null || value === undefined) return NO_VALUE;
  const size = Math.abs(like ?? value);
  if (!METRICS[metric].inTargetUnits && size < 10) return formatFixed(value, 4);
  if (size < 1e-4 || size >= 1e12) return formatNumber(value);
  return formatFixed(value, Math.max(0, 3 - Math.floor(Math.log10(size))));
}

/** For a list of values: three digits of the largest, and as many decimals for the rest. */
export function formatAmong(value: number, largest: number): string {
  const decimals = 2 - Math.floor(Math.log10(largest || 1));
  return decimals > 8 || decimals < -9 ? formatNumber(value, 3) : formatFixed(value, Math.max(0, decimals));
}

/** Never shows 0% or 100% for a share that is neither. */
export function formatShare(share: number | null | undefined): string {
  if (share === null || share === undefined || !Number.isFinite(share)) return NO_VALUE;
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return `${formatFixed(100 * share, share === 0 || share === 1 ? 0 : 1)}%`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor(whole / 60) % 60} min`;
}

/** A longer name may part from its value. Tied together they overflow a phone's column, which then splits the number. */
const MAX_TIED_NAME = 14;

export function formatParams(params: Params): string {
  return Object.entries(params)
    .map(
      ([name, value]) =>
        `${name}${name.length > MAX_TIED_NAME ? ' ' : '\u00a0'}${typeof value === 'number' ? formatNumber(value, 3) : value}`,
    )
    .join(', ');
}

/**
 * A search varies few of a learner's many parameters, so most candidates are best told by how they differ from one.
 * @param leaderName What the reader knows that one by.
 */
export function formatParamsBeside(params: Params, leader: Params, leaderName: string): string {
  const own = variationOf(params, leader);
  return own ? `as ${leaderName}, but ${formatParams(own)}` : formatParams(params);
}

/** The parameters that differ from the leader's. Null unless naming only those says as much in fewer words. */
export function variationOf(params: Params, leader: Params): Params | null {
  const own = Object.entries(params).filter(([name, value]) => leader[name] !== value);
  const sharedCount = Object.keys(params).length - own.length;
  const isVariant = own.length > 0 && sharedCount > 1 && Object.keys(leader).every((name) => name in params);
  return isVariant ? Object.fromEntries(own) : null;
}

/** "60.0% newton-boost (3 models), 40.0% linear": a blend may have dozens of members, of a few learners. */
export function formatMembers(members: { learner: string; weight: number }[]): string {
  const shares = [...new Set(members.map(({ learner }) => learner))].map((learner) => {
    const weights = members.filter((member) => member.learner === learner).map(({ weight }) => weight);
    return { learner, count: weights.length, share: sum(weights) };
  });
  return shares
    .sort((a, b) => b.share - a.share)
    .map(
      ({ learner, count, share }) =>
        `${formatShare(share)} ${learner}${count > 1 ? ` (${count} models)` : ''}`,
    )
    .join(', ');
}

/** "1 row", "1,200 rows". */
export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

/** Bounds text from the user's data, of which one cell can hold megabytes. */
export function clip(text: string, length = 80): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
