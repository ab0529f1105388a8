// A Poisson bootstrap gives each row a Poisson(1) number of copies, so a cell of n like rows gets Poisson(n) copies.
// Resampling cells instead of rows therefore costs the same for a thousand test rows as for ten million.
import { quantile, sortFinite } from '../../metrics/distribution.js';
import { takeScored } from '../../evaluation/segments.js';
import { computeMetrics } from '../../metrics/index.js';
import { METRICS } from '../../metrics/table.js';
import { TASK_METRICS, type Metrics, type ScoredRows } from '../../metrics/types.js';
import { rowsWhere } from '../../table/select-rows.js';
import type { Intervals } from '../types.js';
import { condense, type Cells } from './cells.js';
import { drawPoisson, type Random } from './random.js';

/** With fewer rows, a bootstrap is far too sure of itself. */
const MIN_ROWS = 20;
const REPLICATES = 200;

function resample(cells: Cells, growth: number, random: Random): ScoredRows {
  const { size } = cells;
  const weight = cells.weight.map(
    (total, cell) => (total * drawPoisson(size[cell] * growth, random)) / size[cell],
  );
  const drawn = rowsWhere(weight.length, (cell) => weight[cell] > 0);
  return takeScored({ ...cells, weight }, drawn);
}

/**
 * 95% percentile intervals.
 * @param scored The test rows, or a uniform sample of them.
 * @param test The number of all test rows, and their metrics, on which the intervals are centred.
 */
export function bootstrapIntervals(
  scored: ScoredRows,
  test: { rows: number; metrics: Metrics },
  random: Random,
): Intervals {
  if (scored.label.length < MIN_ROWS) return {};
  const growth = Math.max(1, test.rows / scored.label.length);
  const names = TASK_METRICS[scored.task].filter((name) => name in test.metrics);
  const cells = condense(
    scored,
    names.map((name) => METRICS[name]).find(({ routine }) => !routine),
  );
  const centres = computeMetrics(cells, names);
  const replicates = Array.from({ length: REPLICATES }, () =>
    computeMetrics(resample(cells, growth, random), names),
  );

  const intervals: Intervals = {};
  for (const metric of names) {
    const [score, centre] = [test.metrics[metric], centres[metric]];
    const sorted = sortFinite(replicates.map((metrics) => metrics[metric] ?? NaN));
    if (typeof score !== 'number' || typeof centre !== 'number' || sorted.length < REPLICATES / 2) continue;
    const [least, most] = METRICS[metric].range;
    const end = (share: number): number =>
      Math.min(most, Math.max(least, score + quantile(sorted, share) - centre));
    intervals[metric] = [end(0.025), end(0.975)];
  }
  return intervals;
}
