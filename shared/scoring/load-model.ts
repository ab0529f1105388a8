import { UserError } from '../errors.js';
import type { Task } from '../learners/types.js';
import { describeInputs, type InputDescription } from '../model/signature.js';
import { resolveModel } from '../registry/resolve.js';
import { defaultStore } from '../settings.js';
import { openStore, parseStoreOption } from '../storage/open.js';
import { scoreRecords, type Prediction, type PredictOptions, type ScoredRecords } from './score-records.js';

export type { Explanation, Prediction, PredictOptions, ScoredRecords } from './score-records.js';
export type { InputDescription };

export interface LoadOptions {
  /** A folder or a storage connection string. Default: `FANFOLD_STORE`, or else `.fanfold`. */
  store?: string;
}

/** A loaded version. It stays the same when an alias moves. */
export interface Model<Row extends object = object> {
  readonly name: string;
  readonly version: number | null;
  readonly task: Task;
  /** The positive class is the second of two. Empty for regression. */
  readonly classes: readonly string[];
  /** The raw columns that every row must have. Send null for an empty cell. */
  readonly inputs: readonly InputDescription[];
  predict(rows: readonly Row[], options?: PredictOptions): Promise<Prediction[]>;
  predict(row: Row, options?: PredictOptions): Promise<Prediction>;
  /** Like `predict`, and also counts empty cells and unseen categories. */
  score(rows: readonly Row[], options?: PredictOptions): Promise<ScoredRecords>;
}

/**
 * Loads a model to score rows in this process. The Azure SDK is loaded only for a store on Azure, and DuckDB only
 * for a model with derived columns.
 *
 * @param reference `name` (its champion), `name@3`, `name@alias`, or the path of a model file.
 */
export async function loadModel<Row extends object = object>(
  reference: string,
  { store = defaultStore() }: LoadOptions = {},
): Promise<Model<Row>> {
  const model = await resolveModel(reference, () => openStore(parseStoreOption(store)));
  const score: Model<Row>['score'] = async (rows, options) => scoreRecords(model, asRecords(rows), options);
  const predict = async (rows: Row | Row[], options?: PredictOptions): Promise<Prediction | Prediction[]> =>
    Array.isArray(rows)
      ? (await score(rows, options)).predictions
      : (await score([rows], options)).predictions[0];
  return {
    name: model.name,
    version: model.version ?? null,
    task: model.task,
    classes: [...model.label.classes],
    inputs: structuredClone(describeInputs(model)),
    predict: predict as Model<Row>['predict'],
    score,
  };
}

function asRecords(rows: unknown): Record<string, unknown>[] {
  const isRecord = (row: unknown): boolean => typeof row === 'object' && row !== null && !Array.isArray(row);
  if (Array.isArray(rows) && rows.every(isRecord)) return rows as Record<string, unknown>[];
  throw new UserError(
    'bad-rows',
    'Rows must be objects whose keys are column names, such as [{ fare: 12.5 }].',
  );
}
