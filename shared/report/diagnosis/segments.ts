import { segmentsOf, takeScored } from '../../evaluation/segments.js';
import { addCoverage, coverageOf, noCoverage } from '../../metrics/coverage.js';
import { computeMetrics } from '../../metrics/index.js';
import { testMetrics, type ScoredRows } from '../../metrics/types.js';
import type { ModelFile } from '../../model/model-file.js';
import type { SegmentResult } from '../../evaluation/answer-results.js';
import type { Frame } from '../../table/frame.js';
import { bootstrapIntervals } from './intervals.js';
import { seededRandom } from './random.js';

/** @param frame The segment columns of the scored rows. */
export function scoreSegments(model: ModelFile, scored: ScoredRows, frame: Frame): SegmentResult[] {
  const random = seededRandom(model.lineage.recipe.seed);
  return segmentsOf(frame).map(({ column, value, rows }) => {
    const own = takeScored(scored, rows);
    const metrics = computeMetrics(own, testMetrics(model));
    return {
      column,
      value,
      rows: rows.length,
      metrics,
      intervals: bootstrapIntervals(own, { rows: rows.length, metrics }, random),
      ...(own.lower && { coverage: coverageOf(addCoverage(noCoverage(), own)).coverage }),
    };
  });
}
