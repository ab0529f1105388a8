import { sortFinite } from '../../metrics/distribution.js';
import { firstEdgeFrom } from '../../arithmetic.js';
import { outputCount } from '../../learners/types.js';
import { predictedClass } from '../../metrics/index.js';
import type { Metric } from '../../metrics/metric.js';
import { targetOf, type ScoredRows } from '../../metrics/types.js';

/** Rows that every metric treats almost alike, merged into one row with their mean values and total weight. */
export interface Cells extends ScoredRows {
  weight: Float64Array;
  /** Kish's effective number of rows in each cell: their count, when all weigh the same. */
  size: Float64Array;
}

/** Quantiles that crowd towards both ends, where single rows can move a metric. */
function edgesOf(values: Float64Array, count: number): number[] {
  const sorted = sortFinite(values);
  if (sorted.length === 0) return [];
  return Array.from({ length: count + 1 }, (_, i) => {
    const share = 1 / (1 + ((count - i) / i) ** 3);
    return sorted[Math.round(share * (sorted.length - 1))];
  });
}

/** Numbers the gaps between the edges, and each edge itself, so that tied values are never mixed with others. */
function bandsOf(values: Float64Array, edgeList: number[]): { bands: Int32Array; count: number } {
  const edges = Float64Array.from(new Set(edgeList)).sort();
  const bands = new Int32Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const edge = firstEdgeFrom(edges, values[row]);
    bands[row] = 2 * edge + (edge < edges.length && edges[edge] === values[row] ? 1 : 0);
  }
  return { bands, count: 2 * edges.length + 1 };
}

/** Rows with the same key share a cell. */
function cellKeys(rows: ScoredRows, ownMetric?: Metric): (row: number) => number {
  const { task, classCount, label, prediction } = rows;
  const perRow = (valueOf: (row: number) => number): Float64Array => {
    const values = new Float64Array(label.length);
    for (let row = 0; row < values.length; row++) values[row] = valueOf(row);
    return values;
  };
  if (task === 'binary') {
    const edges = [0, 1].flatMap((side) =>
      edgesOf(
        perRow((row) => (label[row] === side ? prediction[row] : NaN)),
        24,
      ),
    );
    const { bands } = bandsOf(prediction, edges);
    return (row) => 4 * bands[row] + 2 * label[row] + predictedClass(rows, row);
  }
  if (task === 'regression') {
    const residuals = perRow((row) => label[row] - prediction[row]);
    const errors = bandsOf(residuals, [...edgesOf(residuals, 24), 0]);
    const { bands } = bandsOf(label, edgesOf(label, 12));
    const losses = perRow(
      (row) => ownMetric?.rowLoss(prediction[row], label[row], rows.metricParams ?? {}) ?? 0,
    );
    const costs = bandsOf(losses, edgesOf(losses, 24));
    return (row) => (bands[row] * errors.count + errors.bands[row]) * costs.count + costs.bands[row];
  }
  const ofActual = perRow((row) => prediction[row * classCount + label[row]]);
  const { bands } = bandsOf(ofActual, edgesOf(ofActual, 16));
  return (row) => (bands[row] * classCount + label[row]) * classCount + predictedClass(rows, row);
}

/**
 * Condenses any number of rows into some hundreds of cells.
 *
 * @param ownMetric One that is not routine. Rows with like errors may differ in it, as in an error relative to the target.
 */
export function condense(rows: ScoredRows, ownMetric?: Metric): Cells {
  const outputs = outputCount(rows);
  const keyOf = cellKeys(rows, ownMetric);
  const cells = new Map<
    number,
    { weight: number; squares: number; label: number; prediction: Float64Array; firstRow: number }
  >();
  for (let row = 0; row < rows.label.length; row++) {
    const weight = rows.weight ? rows.weight[row] : 1;
    if (Number.isNaN(rows.label[row]) || !(weight > 0)) continue;
    const key = keyOf(row);
    let cell = cells.get(key);
    if (!cell)
      cells.set(
        key,
        (cell = { weight: 0, squares: 0, label: 0, prediction: new Float64Array(outputs), firstRow: row }),
      );
    cell.weight += weight;
    cell.squares += weight * weight;
    // A running mean of equal values is exactly that value, which keeps ties tied.
    const step = weight / cell.weight;
    cell.label += step * (rows.label[row] - cell.label);
    for (let k = 0; k < outputs; k++)
      cell.prediction[k] += step * (rows.prediction[row * outputs + k] - cell.prediction[k]);
  }
  const { classes } = rows;
  const list = [...cells.values()];
  const prediction = new Float64Array(list.length * outputs);
  list.forEach((cell, i) => prediction.set(cell.prediction, i * outputs));
  return {
    ...targetOf(rows),
    prediction,
    ...(classes && { classes: Int32Array.from(list, ({ firstRow }) => classes[firstRow]) }),
    label: Float64Array.from(list, ({ label }) => label),
    weight: Float64Array.from(list, ({ weight }) => weight),
    size: Float64Array.from(list, ({ weight, squares }) => (weight * weight) / squares),
  };
}
