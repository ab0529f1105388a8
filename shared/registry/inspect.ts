import type { ColumnSpec } from '../table/frame.js';
import type { NamedSql } from '../ingest/types.js';
import type { Coefficients } from '../learners/model-kind.js';
import type { Params, Task } from '../learners/types.js';
import type { Lineage, ModelFile } from '../model/model-file.js';
import { describeInputs, type InputDescription } from '../model/signature.js';
import type { BlobStore } from '../storage/store.js';
import { fittedKind } from '../learners/fitted.js';
import { problemOf } from '../model/model-file.js';
import { predictionSpecs } from '../model/score-frame.js';
import { thresholdOf } from '../outputs/decision.js';
import { aliasedVersion, CHAMPION, readCatalog, requireCatalog } from './catalog.js';
import type { AliasMove, Catalog, RecordedDecision, VersionRecord } from './catalog.js';
import { isModelName, modelPath } from './paths.js';
import { selectVersion, type ModelReference } from './reference.js';
import { readVersion } from './resolve.js';

export interface VersionSummary extends Omit<VersionRecord, 'contentKey' | 'decisions'> {
  aliases: string[];
  /** The latest decision of a run about this version. Null while there is none. */
  promotion: RecordedDecision | null;
}

/** One line of the list of models. Its task and metrics are the champion's. */
export interface ModelSummary extends Pick<
  VersionRecord,
  'task' | 'target' | 'learner' | 'metric' | 'metrics'
> {
  name: string;
  champion: number;
  latest: number;
  aliases: Record<string, number>;
  /** When the latest version was trained. ISO 8601. */
  trainedAt: string;
}

/** One version in full, but for its fitted numbers. */
export interface VersionDetails extends Pick<ModelFile, 'name' | 'learner' | 'metric' | 'metrics'> {
  version: number | null;
  task: Task;
  target: string;
  classes: string[];
  /** Of a binary model: the class that its probability is of, and the probability above which it answers with it. */
  positiveClass?: string;
  threshold?: number;
  calibrated?: boolean;
  /** The share of rows that `lower` and `upper` are meant to hold. */
  coverage?: number;
  inputs: InputDescription[];
  outputs: ColumnSpec[];
  /** `carriedRows` is null where the model does not hold the table. */
  joins: { table: string; on: string[]; asOf?: string; columns: string[]; carriedRows: number | null }[];
  derive: NamedSql[];
  params: Params;
  /** Each feature's share. */
  importance: Record<string, number>;
  lineage: Lineage;
}

/** A model name: the version asked for, all its versions, and the history of its aliases. */
export interface ModelDetails extends VersionDetails {
  /** Where the model file is. */
  path: string;
  aliases: Record<string, number>;
  /** Oldest first, as is `history`. */
  versions: VersionSummary[];
  history: Omit<AliasMove, 'id'>[];
}

export async function listModels(store: BlobStore): Promise<ModelSummary[]> {
  const names = (await store.listFolders('models/')).filter(isModelName);
  const catalogs = await Promise.all(names.map((name) => readCatalog(store, name)));
  return catalogs.flatMap((catalog, index) => (catalog ? [summarize(names[index], catalog)] : []));
}

function summarize(name: string, catalog: Catalog): ModelSummary {
  const { versions, aliases } = catalog;
  const latest = versions.length;
  const champion = aliasedVersion(catalog, CHAMPION) ?? latest;
  const { task, target, learner, metric, metrics } = versions[champion - 1];
  const { trainedAt } = versions[latest - 1];
  return { name, champion, latest, aliases, task, target, learner, metric, metrics, trainedAt };
}

export async function inspectModel(store: BlobStore, reference: ModelReference): Promise<ModelDetails> {
  const catalog = await requireCatalog(store, reference.name);
  const model = await readVersion(store, reference.name, selectVersion(catalog, reference));
  return {
    ...describeVersion(model),
    path: store.locate(modelPath(model.name, model.version)),
    aliases: catalog.aliases,
    versions: catalog.versions.map((record) => summarizeVersion(record, catalog.aliases)),
    history: catalog.history.map(({ alias, action, from, to, by, at, reason }) => {
      return { alias, action, from, to, by, at, reason };
    }),
  };
}

function summarizeVersion(record: VersionRecord, aliases: Catalog['aliases']): VersionSummary {
  const { version, task, target, learner, metric, metrics, rows, runId, trainedAt, decisions } = record;
  return {
    version,
    task,
    target,
    learner,
    metric,
    metrics,
    rows,
    runId,
    trainedAt,
    aliases: Object.keys(aliases).filter((alias) => aliases[alias] === version),
    promotion: decisions.at(-1) ?? null,
  };
}

export function describeVersion(model: ModelFile): VersionDetails {
  const { name, task, label, derive, learner, params, metric, metrics, lineage, outputs } = model;
  const shares = fittedKind.importance(model.fitted, problemOf(model));
  return {
    name,
    version: model.version ?? null,
    task,
    target: label.column,
    classes: label.classes,
    ...(task === 'binary' && { positiveClass: label.classes[1], threshold: thresholdOf(outputs?.decision) }),
    ...(outputs?.calibration && { calibrated: true }),
    ...(outputs?.interval && { coverage: outputs.interval.coverage }),
    inputs: describeInputs(model),
    joins: (model.joins ?? []).map(({ table, on, asOf, columns, lookup }) => ({
      table,
      on: on.map(({ ours }) => ours.name),
      asOf: asOf?.ours.name,
      columns: columns.map(({ name }) => name),
      carriedRows: lookup?.rows ?? null,
    })),
    outputs: predictionSpecs(model),
    derive,
    learner,
    params,
    metric,
    metrics,
    importance: Object.fromEntries(model.features.map((feature, index) => [feature.name, shares[index]])),
    lineage,
  };
}

/** For the kinds of model that have coefficients: one set per output, named by its class where there are several. */
export function coefficientsIn(model: ModelFile): (Coefficients & { class?: string })[] | undefined {
  const sets = fittedKind.coefficients(model.fitted, problemOf(model));
  return model.task === 'multiclass'
    ? sets?.map((set, i) => ({ class: model.label.classes[i], ...set }))
    : sets;
}
