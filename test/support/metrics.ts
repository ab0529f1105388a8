import { outputCount } from '../../shared/learners/types.js';
import { addRows, newTotals } from '../../shared/metrics/totals.js';
import type { ScoredRows } from '../../shared/metrics/types.js';

/** Adds the rows in batches of so many, after an empty one. */
export function totalsOf(rows: ScoredRows, batchRows = rows.label.length, maxRankedRows?: number) {
  const [totals, outputs] = [newTotals(rows, undefined, maxRankedRows), outputCount(rows)];
  for (let from = 0, to = 0; from < rows.label.length; from = to, to += batchRows) {
    addRows(totals, {
      label: rows.label.subarray(from, to),
      prediction: rows.prediction.subarray(from * outputs, to * outputs),
      weight: rows.weight && rows.weight.subarray(from, to),
    });
  }
  return totals;
}
