import { encodeFeatures } from '../features/encode.js';
import { columnNamed } from '../table/columns.js';
import type { Column, ColumnSpec, Frame } from '../table/frame.js';
import { fittedKind } from '../learners/fitted.js';
import { outputCount, type Matrix } from '../learners/types.js';
import { predictedClass } from '../metrics/index.js';
import { problemOf, type ModelFile } from './model-file.js';
import { countMissing, tallyFeatures, type FeatureTally } from './tally.js';

export interface ScoredFrame {
  matrix: Matrix;
  /** Row-major: the number, the probability of the positive class, or the probability of each class. */
  outputs: Float64Array;
  /** One per feature. */
  tallies: FeatureTally[];
  /** Empty cells, for each of the model's inputs. */
  missing: number[];
}

/**
 * The one path from columns to predictions, for files, requests and in-process calls.
 *
 * @param frame Holds the model's inputs and derived columns.
 */
export function scoreFrame(model: ModelFile, frame: Frame): ScoredFrame {
  const matrix = encodeFeatures(model.features, frame);
  return {
    matrix,
    outputs: fittedKind.predict(model.fitted, problemOf(model), matrix),
    tallies: tallyFeatures(model.features, frame, matrix),
    missing: model.inputs.map(({ name }) => countMissing(columnNamed(frame, name))),
  };
}

/** `prediction`, then `probability` or a `probability_<class>` for each class. */
export function predictionColumns(model: ModelFile, outputs: Float64Array): Column[] {
  if (model.task === 'regression') return [{ name: 'prediction', type: 'number', values: outputs }];
  const problem = problemOf(model);
  const width = outputCount(problem);
  const rows = outputs.length / width;
  const scored = { ...problem, prediction: outputs };
  const codes = new Int32Array(rows).map((_, row) => predictedClass(scored, row));
  const names =
    model.task === 'binary' ? ['probability'] : model.label.classes.map((name) => `probability_${name}`);
  return [
    classColumn(model, codes),
    ...names.map((name, output) => ({
      name,
      type: 'number' as const,
      values: new Float64Array(rows).map((_, row) => outputs[row * width + output]),
    })),
  ];
}

/** A predicted class has the type that the target had. */
function classColumn({ label: { classes, classType } }: ModelFile, codes: Int32Array): Column {
  const name = 'prediction';
  if (classType === 'text') return { name, type: 'text', codes, dictionary: classes };
  const numbers = classes.map((spelled) => Number(classType === 'boolean' ? spelled === 'true' : spelled));
  const values = new Float64Array(codes.length).map((_, row) => numbers[codes[row]]);
  if (classType === 'boolean') return { name, type: 'boolean', values };
  return { name, type: numbers.every(Number.isSafeInteger) ? 'integer' : 'number', values };
}

export function predictionSpecs(model: ModelFile): ColumnSpec[] {
  return predictionColumns(model, new Float64Array()).map(({ name, type }) => ({ name, type }));
}

/** Counts by name, without the zeros. */
export interface CellCounts {
  /** Empty cells, by input column. */
  missing: Record<string, number>;
  /** Categories that training never saw, by feature. They are scored like empty cells. */
  unseen: Record<string, number>;
}

export function cellCounts(
  model: ModelFile,
  { missing, tallies }: Pick<ScoredFrame, 'missing' | 'tallies'>,
): CellCounts {
  const byName = (named: { name: string }[], counts: number[]): Record<string, number> =>
    Object.fromEntries(counts.flatMap((count, i) => (count > 0 ? [[named[i].name, count]] : [])));
  const unseen = tallies.map((tally) => tally.unseen);
  return { missing: byName(model.inputs, missing), unseen: byName(model.features, unseen) };
}
