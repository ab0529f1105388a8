import { sortFinite } from '../../metrics/distribution.js';
import { subjectsOf } from '../../features/origins.js';
import { outputCount, type FeatureShape } from '../../learners/types.js';
import { spreadIndexes } from '../distribution.js';
import type { Dependence, DiagnosisInput, ModelDiagnostics } from '../types.js';
import { affordableRows, pickRows, predictChanged } from './probe.js';

const STEPS = 2e6;
const GRID_POINTS = 12;
const MAX_LEVELS = 10;
const MAX_CURVES = 3;
const [MIN_ROWS, MAX_ROWS] = [30, 200];

/** The commonest levels; or every value, if they are few; or else quantiles, so that the curve stays where the data is. */
function gridOf(feature: FeatureShape, values: Float64Array): number[] {
  if (feature.kind === 'categorical') return [...feature.levels.keys()].slice(0, MAX_LEVELS);
  const sorted = sortFinite(values);
  const distinct = new Set(sorted);
  if (distinct.size <= GRID_POINTS) return [...distinct];
  const shareAt = (i: number): number => 0.02 + (0.96 * i) / (GRID_POINTS - 1);
  const quantiles = new Set(
    Array.from({ length: GRID_POINTS }, (_, i) => sorted[Math.round(shareAt(i) * (sorted.length - 1))]),
  );
  // Where most rows share one value, such as 0, the quantiles would miss all the others.
  if (quantiles.size >= GRID_POINTS / 2) return [...quantiles];
  const all = [...distinct];
  const spread = spreadIndexes(all.length, GRID_POINTS - quantiles.size).map((i) => all[i]);
  return [...new Set([...quantiles, ...spread])].sort((a, b) => a - b);
}

/** The mean of each output at each grid point, for the outputs that move most. */
function curvesOf(predictions: Float64Array[], outputs: number): Dependence['curves'] {
  const curves = Array.from({ length: outputs }, (_, output) => ({
    output,
    values: predictions.map((prediction) => {
      let total = 0;
      for (let i = output; i < prediction.length; i += outputs) total += prediction[i];
      return (total * outputs) / prediction.length;
    }),
  }));
  const movement = ({ values }: { values: number[] }): number => Math.max(...values) - Math.min(...values);
  return curves
    .sort((a, b) => movement(b) - movement(a))
    .slice(0, MAX_CURVES)
    .sort((a, b) => a.output - b.output);
}

/** @param ranked Features, the most important first. */
export function partialDependence(
  { model, sample, scored }: DiagnosisInput,
  ranked: number[],
): ModelDiagnostics['dependence'] {
  const alone = new Set(
    subjectsOf(model.features).flatMap(({ features, isColumn }) => (isColumn ? [] : features)),
  );
  const grids = ranked
    .filter((feature) => alone.has(feature))
    .map((feature) => ({ feature, grid: gridOf(model.features[feature], sample.matrix.columns[feature]) }))
    .filter(({ grid }) => grid.length > 1)
    .slice(0, model.task === 'multiclass' ? 3 : 6);
  const changes = grids.flatMap(({ feature, grid }) => grid.map((values) => ({ feature, values })));
  if (changes.length === 0) return undefined;

  const affordable = Math.floor(affordableRows(model, STEPS) / changes.length / 10) * 10;
  const rows = spreadIndexes(sample.matrix.rows, Math.min(MAX_ROWS, Math.max(MIN_ROWS, affordable)));
  const columns = sample.matrix.columns.map((column) => pickRows(column, rows));
  const predictions = predictChanged(model, { rows: rows.length, columns }, changes);
  return {
    rows: rows.length,
    features: grids.map((entry) => ({
      ...entry,
      curves: curvesOf(predictions.splice(0, entry.grid.length), outputCount(scored)),
    })),
  };
}
