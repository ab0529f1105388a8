import { expect, it } from 'vitest';
import { computeMetrics } from '../../shared/metrics/index.js';
import { LabelledRows } from '../../shared/scoring/labelled-rows.js';
import { randomStream } from '../support/training.js';

const problem = { task: 'binary', classCount: 2 } as const;
const random = randomStream(1);
// Sorted, so that keeping the first or the last rows would show.
const prediction = Float64Array.from({ length: 40_000 }, random).sort();
const label = prediction.map((probability) => Number(random() < probability));
const exact = computeMetrics({ ...problem, label, prediction, weight: null });

function gather(batchRows: number, maxCells?: number) {
  const rows = new LabelledRows(problem, maxCells);
  for (let from = 0; from < label.length; from += batchRows) {
    rows.add(label.subarray(from, from + batchRows), prediction.subarray(from, from + batchRows));
  }
  return rows.result()!;
}

it('is exact within its limit', () => expect(gather(7000)).toEqual({ rows: 40_000, metrics: exact }));

it('keeps a fair sample past its limit, the same for any batches', () => {
  const { rows, metrics } = gather(7000, 8000);
  expect(rows).toBeGreaterThan(4000);
  expect(rows).toBeLessThanOrEqual(8000);
  // The standard error of an AUC on 5,000 rows is about 0.006.
  expect(Math.abs(metrics.auc! - exact.auc!)).toBeLessThan(0.02);
  expect(gather(999, 8000)).toEqual({ rows, metrics });
});
