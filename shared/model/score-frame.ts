import { encodeFeatures } from '../features/encode.js';
import { columnNamed } from '../table/columns.js';
import type { Column, ColumnSpec, Frame } from '../table/frame.js';
import { fittedKind } from '../learners/fitted.js';
import { outputCount, type Matrix } from '../learners/types.js';
import type { Outputs } from '../metrics/types.js';
import { applyOutputs } from '../outputs/index.js';
import { problemOf, type ModelFile } from './model-file.js';
import { countMissing, tallyFeatures, type FeatureTally } from './tally.js';

/** The parts of a model that its answers depend on. */
export type Predictor = Pick<ModelFile, 'task' | 'label' | 'features' | 'fitted' | 'outputs'>;

export interface PredictedFrame {
  matrix: Matrix;
  outputs: Outputs;
}

export interface ScoredFrame extends PredictedFrame {
  /** One per feature. */
  tallies: FeatureTally[];
  /** Empty cells, for each of the model's inputs. */
  missing: number[];
}

/** For rows whose features are already encoded. */
export function predictMatrix(model: Predictor, matrix: Matrix): Outputs {
  const problem = problemOf(model);
  return applyOutputs(model.outputs, fittedKind.predict(model.fitted, problem, matrix), { problem, matrix });
}

/**
 * The one path from columns to outputs: for testing, comparing, files, requests and in-process calls.
 *
 * @param frame Holds the model's inputs and derived columns.
 */
export function predictFrame(model: Predictor, frame: Frame): PredictedFrame {
  const matrix = encodeFeatures(model.features, frame);
  return { matrix, outputs: predictMatrix(model, matrix) };
}

/** `predictFrame`, with the counts that drift and empty cells are told from. */
export function scoreFrame(model: ModelFile, frame: Frame): ScoredFrame {
  const { matrix, outputs } = predictFrame(model, frame);
  return {
    matrix,
    outputs,
    tallies: tallyFeatures(model.features, frame, matrix),
    missing: model.inputs.map(({ name }) => countMissing(columnNamed(frame, name))),
  };
}

/** `prediction`, then `probability`, a `probability_<class>` for each class, or `lower` and `upper`. */
export function predictionColumns(model: ModelFile, { classes, ...numbers }: Outputs): Column[] {
  const { prediction } = numbers;
  if (!classes)
    return (['prediction', 'lower', 'upper'] as const).flatMap((name) =>
      numbers[name] ? [{ name, type: 'number', values: numbers[name] }] : [],
    );
  const width = outputCount(problemOf(model));
  const names =
    model.task === 'binary' ? ['probability'] : model.label.classes.map((name) => `probability_${name}`);
  return [
    classColumn(model, classes),
    ...names.map((name, output) => ({
      name,
      type: 'number' as const,
      values: new Float64Array(classes.length).map((_, row) => prediction[row * width + output]),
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
  const none = {
    prediction: new Float64Array(),
    ...(model.task !== 'regression' && { classes: new Int32Array() }),
    ...(model.outputs?.interval && { lower: new Float64Array(), upper: new Float64Array() }),
  };
  return predictionColumns(model, none).map(({ name, type }) => ({ name, type }));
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
