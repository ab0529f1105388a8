import { profileFrame, spellBound } from '../../explore/profile-frame.js';
import type { ColumnProfile } from '../../explore/types.js';
import { byFrequency, type ColumnStats } from '../../table/column-stats.js';
import { concatFrames, rowsWhere, takeRows } from '../../table/select-rows.js';
import type { TrainingStats } from '../../table/training-stats.js';
import type { DataOverview } from '../../report/types.js';

const OVERVIEW_ROWS = 10_000;

/** Quantiles stay those of the sample; the rest is replaced by what was counted on all rows. */
function withExactFigures(profile: ColumnProfile, stats: ColumnStats, scale: number): ColumnProfile {
  const { type, missing, present, counts } = stats;
  const distinct = counts
    ? {
        distinct: counts.size,
        approximate: false,
        top: byFrequency(counts)
          .slice(0, profile.top.length)
          .map(([value, count]) => ({ value, count })),
      }
    : {
        approximate: scale > 1,
        top: profile.top.map(({ value, count }) => ({ value, count: Math.round(count * scale) })),
      };
  if (type === 'text' || present === 0) return { ...profile, ...distinct, missing };
  const mean = profile.mean === null ? null : stats.sum / present;
  return {
    ...profile,
    ...distinct,
    missing,
    min: spellBound(type, stats.min),
    max: spellBound(type, stats.max),
    mean,
  };
}

/** What the report shows of the training rows. */
export function overviewOf({ columns, sample: whole }: TrainingStats, rows: number): DataOverview {
  const stride = Math.ceil(whole.rows / OVERVIEW_ROWS);
  // Concatenating drops the text values that no row has any more.
  const sample = concatFrames([
    takeRows(
      whole,
      rowsWhere(whole.rows, (row) => row % stride === 0),
    ),
  ]);
  return {
    rows,
    sample,
    columns: profileFrame(sample).map((profile, i) =>
      withExactFigures(profile, columns[i], rows / sample.rows),
    ),
  };
}
