import { computeMetric } from '../../metrics/index.js';
import { lowerIsBetter } from '../../metrics/types.js';
import { problemOf } from '../../model/model-file.js';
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
  const features = candidates.slice(0, MAX_FEATURES);
  const affordable = Math.floor(affordableRows(model, STEPS) / (features.length + 1) / 100) * 100;
  const rows = spreadIndexes(sample.matrix.rows, Math.max(MIN_ROWS, affordable));
  const columns = sample.matrix.columns.map((column) => pickRows(column, rows));
  const label = pickRows(sample.label, rows);

  const threshold = model.outputs?.decision?.threshold;
  const target = { ...problemOf(model), ...(threshold !== undefined && { rule: { threshold } }) };
  const order = shuffledIndexes(rows.length, random);
  const unchanged = { feature: 0, values: columns[0] };
  const shuffled = features.map((feature) => ({ feature, values: pickRows(columns[feature], order) }));
  const [score, ...scores] = predictChanged(model, { rows: rows.length, columns }, [
    unchanged,
    ...shuffled,
  ]).map((prediction) => computeMetric(model.metric, { ...target, label, prediction, weight: null }));
  if (score === null) return undefined;

  const losses = features.flatMap((feature, i) => {
    const after = scores[i];
    return after === null
      ? []
      : [{ feature, loss: lowerIsBetter(model.metric) ? after - score : score - after }];
  });
  return { rows: rows.length, losses: losses.sort((a, b) => b.loss - a.loss) };
}
