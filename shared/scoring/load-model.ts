import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { UserError } from '../errors.js';
import type { Task } from '../learners/types.js';
import type { ModelFile } from '../model/model-file.js';
import { describeInputs, type InputDescription } from '../model/signature.js';
import { resolveModel } from '../registry/resolve.js';
import { defaultStore, readSettings } from '../settings.js';
import { openStore, parseStoreOption } from '../storage/open.js';
import type { GivenTable } from './fresh-tables.js';
import { scoreRecords, type Prediction, type PredictOptions, type ScoredRecords } from './score-records.js';

export type { Explanation, Prediction, PredictOptions, ScoredRecords } from './score-records.js';
export type { InputDescription };

export interface LoadOptions {
  /** A folder or a storage connection string. Default: `FANFOLD_STORE`, or else `.fanfold`. */
  store?: string;
  /** Fresher rows for the tables that the model joins, by name: files, folders, globs or blob URLs, or the rows. */
  tables?: Record<string, GivenTable>;
}

type Explained<Answer> = Answer & Pick<Prediction, 'explanation'>;

/** A loaded version. It stays the same when an alias moves. `fanfold types` writes a `Row` and an `Answer` for it. */
export interface Model<Row extends object = object, Answer extends object = Prediction> {
  readonly name: string;
  readonly version: number | null;
  readonly task: Task;
  /** The positive class is the second of two. Empty for regression. */
  readonly classes: readonly string[];
  /** The raw columns that every row must have. Send null for an empty cell. */
  readonly inputs: readonly InputDescription[];
  predict(rows: readonly Row[], options?: PredictOptions): Promise<Explained<Answer>[]>;
  predict(row: Row, options?: PredictOptions): Promise<Explained<Answer>>;
  /** Like `predict`, and also counts empty cells and unseen categories. */
  score(
    rows: readonly Row[],
    options?: PredictOptions,
  ): Promise<Omit<ScoredRecords, 'predictions'> & { predictions: Explained<Answer>[] }>;
}

/**
 * Loads a model to score rows in this process. The Azure SDK is loaded only for a store on Azure, and DuckDB only
 * for a model with derived or joined columns.
 *
 * @param reference `name` (its champion), `name@3`, `name@alias`, or the path of a model file.
 */
export async function loadModel<Row extends object = object, Answer extends object = Prediction>(
  reference: string,
  { store = defaultStore(), tables }: LoadOptions = {},
): Promise<Model<Row, Answer>> {
  const stored = await resolveModel(reference, () => openStore(parseStoreOption(store)));
  const model = tables ? await withGivenTables(stored, tables, store) : stored;
  const score: Model<Row, object>['score'] = async (rows, options) =>
    scoreRecords(model, asRecords(rows), options);
  const predict = async (rows: Row | Row[], options?: PredictOptions): Promise<object> =>
    Array.isArray(rows)
      ? (await score(rows, options)).predictions
      : (await score([rows], options)).predictions[0];
  return {
    name: model.name,
    version: model.version ?? null,
    task: model.task,
    classes: [...model.label.classes],
    inputs: structuredClone(describeInputs(model)),
    predict: predict as Model<Row, Answer>['predict'],
    score: score as Model<Row, Answer>['score'],
  };
}

/** Converted copies of files go to a temporary folder, so nothing is left behind. */
async function withGivenTables(
  model: ModelFile,
  tables: Record<string, GivenTable>,
  store: string,
): Promise<ModelFile> {
  const { withTables } = await import('./fresh-tables.js');
  const root = await mkdtemp(path.join(tmpdir(), 'fanfold-tables-'));
  try {
    return await withTables(model, tables, {
      store: await openStore(parseStoreOption(store)),
      cache: await openStore({ kind: 'folder', root }),
      access: { localRoot: process.cwd(), allowedAccounts: 'any', sasTokens: {} },
      partitionBytes: readSettings().partitionBytes,
    });
  } finally {
    await rm(root, { recursive: true, force: true });
  }
}

function asRecords(rows: unknown): Record<string, unknown>[] {
  const isRecord = (row: unknown): boolean => typeof row === 'object' && row !== null && !Array.isArray(row);
  if (Array.isArray(rows) && rows.every(isRecord)) return rows as Record<string, unknown>[];
  throw new UserError(
    'bad-rows',
    'Rows must be objects whose keys are column names, such as [{ fare: 12.5 }].',
  );
}
