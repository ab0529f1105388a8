import type { Params } from '../../shared/learners/types.js';
import { variationOf } from '../../shared/report/format.js';
import type { ModelResult } from '../../shared/runs/types.js';
import type { LeaderboardEntry } from '../../shared/tuning/leaderboard-entry.js';
import { formatNumber } from './format.js';
import { formatTable } from './table.js';

const MAX_ENTRIES = 10;

function spellParams(params: Params): string {
  return Object.entries(params)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
}

/** A search varies few of a learner's many parameters, so only the learner's best entry needs to list them all. */
function formatParams(entry: LeaderboardEntry, leaderboard: LeaderboardEntry[]): string {
  if (entry.members) return entry.members.map(({ learner, weight }) => `${weight} ${learner}`).join(' + ');
  const rank = leaderboard.findIndex(({ learner }) => learner === entry.learner);
  const own = leaderboard[rank].validation && variationOf(entry.params, leaderboard[rank].params);
  return own ? `as #${rank + 1}, but ${spellParams(own)}` : spellParams(entry.params);
}

function formatFate({ status, rowShare }: LeaderboardEntry): string {
  if (status === 'eliminated') return `(on ${Math.ceil(100 * rowShare)}% of the rows)`;
  return status === 'succeeded' ? '' : `(${status})`;
}

function formatSpread({ validation }: LeaderboardEntry): string {
  if (!validation || validation.folds.length < 2) return '';
  return `±${formatNumber(Number(validation.std.toPrecision(2))).replace(/(\.\d*?)0+$/, '$1')}`;
}

/** The leading entries and the baseline, within `width` columns. */
export function formatLeaderboard(
  { leaderboard, metric }: Pick<ModelResult, 'leaderboard' | 'metric'>,
  width: number,
): string {
  const shown = leaderboard
    .map((entry, i) => ({ entry, place: i + 1 }))
    .filter(({ entry, place }) => place <= MAX_ENTRIES || entry.learner === 'baseline');
  const rows = shown.map(({ entry, place }) => [
    entry.validation ? String(place) : '',
    entry.learner,
    formatNumber(entry.validation?.mean),
    formatSpread(entry),
    `${entry.seconds.toFixed(1)} s`,
    `${formatParams(entry, leaderboard)} ${formatFate(entry)}`.trim(),
  ]);
  const hidden = leaderboard.length - shown.length;
  return (
    formatTable(['#', 'learner', metric, 'spread', 'time', 'parameters'], rows, '  ', width) +
    (hidden > 0 ? `\n  and ${hidden} more in the report` : '')
  );
}
