import { sum } from '../arithmetic.js';
import type { Warning } from '../errors.js';
import { originsOf, sumByColumn } from '../features/origins.js';
import { frameFromRecords, recordsOf, recordWarnings } from '../ingest/records.js';
import { fittedKind } from '../learners/fitted.js';
import type { ContributionScale } from '../learners/links.js';
import { toPredictionScale } from '../learners/prediction-scale.js';
import { outputCount } from '../learners/types.js';
import { problemOf, type ModelFile } from '../model/model-file.js';
import { outOfRangeWarnings } from '../model/out-of-range.js';
import { explainOutputs } from '../outputs/index.js';
import { deriveRows } from './derive-rows.js';
import { checkNoOverflow } from './overflow.js';
import { respelledWarnings } from './respelled.js';
import {
  cellCounts,
  predictionColumns,
  scoreFrame,
  type CellCounts,
  type PredictedFrame,
  type ScoredFrame,
} from '../model/score-frame.js';

/** `base` plus all the `contributions` is `score`. */
export interface Explanation {
  /**
   * On the `logit` scale the score is the class's log-odds, and on the `log` scale the logarithm of the prediction.
   * Otherwise it is the number or the probability itself.
   */
  scale: ContributionScale;
  /** The class that is explained: the positive one of two, or the predicted one of several. */
  class?: string;
  base: number;
  /** By feature. */
  contributions: Record<string, number>;
  /** The same, added up by the input or derived column that the features are made from. */
  columns: Record<string, number>;
  score: number;
  /** `base` and `columns` once more, so that they add up to the number or the probability. Absent where they already do. */
  effects?: Pick<Explanation, 'base' | 'columns'>;
}

export interface Prediction {
  /** The number, or the class that the model decided on. */
  prediction: number | string | boolean;
  /** Of the positive class, for a binary model. */
  probability?: number;
  /** Of each class, for a multiclass model. */
  [probabilityOfClass: `probability_${string}`]: number;
  /** The ends of the range that should hold the target, for a model with an interval. */
  lower?: number;
  upper?: number;
  explanation?: Explanation;
}

export interface PredictOptions {
  /** Add each feature's contribution to every prediction. */
  explain?: boolean;
}

export interface ScoredRecords extends CellCounts {
  /** One per row, in order. */
  predictions: Prediction[];
  /** Absent when there are none. */
  warnings?: Warning[];
}

/** Scores rows of raw values. A row that lacks a column, or holds a value of the wrong type, fails the call. */
export async function scoreRecords(
  model: ModelFile,
  records: Record<string, unknown>[],
  { explain = false }: PredictOptions = {},
  observe?: (scored: ScoredFrame) => void,
): Promise<ScoredRecords> {
  if (records.length === 0) return { predictions: [], missing: {}, unseen: {} };
  const inputs = frameFromRecords(records, model.inputs, model.read);
  const warnings = recordWarnings(records, model.inputs, model.read);
  const frame = await deriveRows(model, inputs, warnings);
  const scored = scoreFrame(model, frame);
  checkNoOverflow(model, inputs, scored.outputs);
  observe?.(scored);
  const columns = predictionColumns(model, scored.outputs);
  const predictions = recordsOf({ rows: records.length, columns }) as unknown as Prediction[];
  if (explain)
    explainRows(model, scored, { withEffects: true }).forEach(
      (explanation, row) => (predictions[row].explanation = explanation),
    );
  if (scored.tallies.some(({ unseen }) => unseen > 0)) warnings.push(...respelledWarnings(model, frame));
  warnings.push(...outOfRangeWarnings(model.features, scored.matrix));
  return { predictions, ...cellCounts(model, scored), ...(warnings.length > 0 && { warnings }) };
}

export function explainRows(
  model: ModelFile,
  { matrix, outputs }: PredictedFrame,
  { withEffects = false } = {},
): Explanation[] {
  const problem = problemOf(model);
  const ofFitted = fittedKind.contributions(model.fitted, problem, matrix);
  const { scale, values } = explainOutputs(model.outputs, ofFitted, problem);
  const effects =
    withEffects && scale !== 'prediction' && toPredictionScale({ scale, values: values.slice() }, problem);
  const origins = originsOf(model.features);
  const width = model.features.length + 1;
  return Array.from({ length: matrix.rows }, (_, row) => {
    const output = model.task === 'multiclass' ? (outputs.classes?.[row] ?? 0) : 0;
    const start = (row * outputCount(problem) + output) * width;
    const parts = values.subarray(start, start + width);
    const byColumn = (all: Float64Array): Pick<Explanation, 'base' | 'columns'> => ({
      base: all[start + width - 1],
      columns: Object.fromEntries(sumByColumn(origins, all.subarray(start))),
    });
    const { base, columns } = byColumn(values);
    return {
      scale,
      ...(model.task !== 'regression' && {
        class: model.label.classes[model.task === 'binary' ? 1 : output],
      }),
      base,
      contributions: Object.fromEntries(model.features.map(({ name }, index) => [name, parts[index]])),
      columns,
      score: sum(parts),
      ...(effects && { effects: byColumn(effects) }),
    };
  });
}
