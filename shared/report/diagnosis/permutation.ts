import { subjectsOf } from '../../features/origins.js';
import { computeMetric } from '../../metrics/index.js';
import { lowerIsBetter } from '../../metrics/types.js';
import { problemOf } from '../../model/model-file.js';
import { concatCells } from '../../table/select-rows.js';
import { spreadIndexes } from '../distribution.js';
import type { DiagnosisInput, ModelDiagnostics } from '../types.js';
import { affordableRows, pickRows, predictChanged } from './probe.js';
import { shuffledIndexes, type Random } from './random.js';

const STEPS = 5e6;
const MAX_FEATURES = 16;
/** However costly the model, fewer rows would give mostly noise. */
const MIN_ROWS = 300;

/** @param candidates The features that the model uses, those it relies on most first. */
export function permutationImportance(
  { model, sample }: DiagnosisInput,
  candidates: number[],
  random: Random,
): ModelDiagnostics['permutation'] {
  const subjects = subjectsOf(model.features);
  const ranked = candidates.flatMap((feature) =>
    subjects.filter(({ features }) => features.includes(feature)),
  );
  const tried = [...new Set(ranked)].slice(0, MAX_FEATURES).map(({ features }) => features);
  const affordable = Math.floor(affordableRows(model, STEPS) / (tried.length + 1) / 100) * 100;
  const rows = spreadIndexes(sample.matrix.rows, Math.max(MIN_ROWS, affordable));
  const columns = sample.matrix.columns.map((column) => pickRows(column, rows));
  const label = pickRows(sample.label, rows);

  const threshold = model.outputs?.decision?.threshold;
  const target = {
    ...problemOf(model),
    metricParams: model.metricParams,
    ...(threshold !== undefined && { rule: { threshold } }),
  };
  const order = shuffledIndexes(rows.length, random);
  // The rows as they are, and then once for each subject with all of its features shuffled alike.
  const copies: number[][] = [[], ...tried];
  const stacked = columns.map((column, i) =>
    concatCells(copies.map((shuffled) => (shuffled.includes(i) ? pickRows(column, order) : column))),
  );
  const unchanged = { feature: 0, values: stacked[0] };
  const [predictions] = predictChanged(model, { rows: stacked[0].length, columns: stacked }, [unchanged]);
  const size = predictions.length / copies.length;
  const [score, ...scores] = copies.map((_, copy) =>
    computeMetric(model.metric, {
      ...target,
      label,
      prediction: predictions.subarray(copy * size, (copy + 1) * size),
      weight: null,
    }),
  );
  if (score === null) return undefined;

  const losses = tried.flatMap(([feature], i) => {
    const after = scores[i];
    return after === null
      ? []
      : [{ feature, loss: lowerIsBetter(model.metric) ? after - score : score - after }];
  });
  return { rows: rows.length, losses: losses.sort((a, b) => b.loss - a.loss) };
}
