import { firstEdgeFrom } from '../../arithmetic.js';
import { takeChunk } from '../../metrics/chunks.js';
import { addCoverage, coverageOf, noCoverage } from '../../metrics/coverage.js';
import { quantiles } from '../../metrics/distribution.js';
import type { ScoredRows } from '../../metrics/types.js';
import { rowsWhere } from '../../table/select-rows.js';
import { spreadIndexes } from '../distribution.js';
import type { RangeDiagnostics } from '../types.js';

const DRAWN_ROWS = 50;
const WIDTH_ENDS = [0.2, 0.4, 0.6, 0.8];

/** Undefined for a model without an interval. */
export function rangeDiagnostics(scored: ScoredRows): RangeDiagnostics | undefined {
  const { label, prediction, lower, upper } = scored;
  if (!lower || !upper) return undefined;
  const widths = upper.map((end, row) => end - lower[row]);
  const edges = Float64Array.from(quantiles(widths, WIDTH_ENDS));
  return {
    sample: spreadIndexes(label.length, DRAWN_ROWS)
      .sort((a, b) => prediction[a] - prediction[b])
      .map((row) => ({ lower: lower[row], upper: upper[row], actual: label[row] })),
    byWidth: [...edges.keys(), edges.length]
      .map((group) => rowsWhere(widths.length, (row) => firstEdgeFrom(edges, widths[row]) === group))
      .filter((rows) => rows.length > 0)
      .map((rows) => coverageOf(addCoverage(noCoverage(), takeChunk(scored, rows, 1)))),
  };
}
