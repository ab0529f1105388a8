// A few mistyped dates, or a placeholder such as 9999-12-31, must not pass for the present.
import { firstEdgeFrom } from '../arithmetic.js';
import { sortFinite } from '../metrics/distribution.js';
import { DAY_MILLISECONDS } from '../units.js';

export interface LatestTime {
  /** The latest time that is no stray. */
  latest: number;
  /** Ascending. */
  strays: Float64Array;
  /** Times from here on are so far off that they are no dates of rows at all. */
  absurdFrom?: number;
}

const YEAR = 365.25 * DAY_MILLISECONDS;
const ABSURD_GAP = 5 * YEAR;
/** A shorter pause is a holiday, and takes little from a window anyway. */
const NOTABLE_GAP = { least: 7 * DAY_MILLISECONDS, shareOfWindow: 0.25 };
const FEW = 0.05;
/** A gap of years is no gap in a table whose times are years apart. */
const USUAL_GAPS = 3;

/**
 * Strays are the times beyond a gap. After years of nothing it takes two of three signs: the gap is unusual, the
 * rows are few, they have one value. After a shorter gap, they are few beside those that a window before it holds.
 *
 * @param span Of the window, in milliseconds. Without one, only gaps of years count.
 */
export function latestTime(times: Float64Array, span = Infinity): LatestTime {
  const sorted = sortFinite(times);
  const notable = Math.min(span, Math.max(NOTABLE_GAP.least, NOTABLE_GAP.shareOfWindow * span));
  let end = sorted.length;
  let absurdFrom: number | undefined;
  for (let first = sorted.length - 1; first > 0; first--) {
    const [before, gap] = [sorted[first - 1], sorted[first] - sorted[first - 1]];
    // Rows already found to be strays do not make those before them any more usual.
    const later = end - first;
    if (gap > ABSURD_GAP) {
      // One value before the gap may itself be the placeholder, such as 1900-01-01.
      const earlier = firstEdgeFrom(sorted, before);
      const isUnusual = earlier > 0 && gap > USUAL_GAPS * (before - sorted[earlier - 1]);
      const signs = [isUnusual, later < FEW * first, sorted[first] === sorted[end - 1]];
      if (signs.filter(Boolean).length >= 2) [end, absurdFrom] = [first, before + gap / 2];
    } else if (gap > notable && later < FEW * (first - firstEdgeFrom(sorted, before - span))) end = first;
  }
  return { latest: sorted[end - 1], strays: sorted.subarray(end), absurdFrom };
}
