import { withFormat } from '../model/format.js';
import type { ModelFile, PublishedModel } from '../model/model-file.js';
import { readDocument, writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import {
  CHAMPION,
  readCatalog,
  updateCatalog,
  withMove,
  type Catalog,
  type VersionRecord,
} from './catalog.js';
import { modelPath } from './paths.js';
import type { Objection } from './promotion.js';
import { promotedAnyway } from './verdict.js';

export interface PublishExtras {
  /** A hash of all that determines the model. A version with the same key is returned instead of a new one. */
  contentKey?: string;
  /** A first version becomes the champion whatever speaks against it, but its decision says so. */
  objection?: Objection;
}

export interface Publication {
  version: number;
  /** The model file's path in the store. */
  path: string;
  /** True when an earlier run had already published the same model. */
  reused: boolean;
}

/**
 * Stores a model as the next version of its name, once per run however often it is retried. The first version
 * becomes the champion.
 *
 * A number is claimed by creating its model file, so no version can lack one. Numbers are tried in order, and
 * whoever finds one taken enters that model in the catalog, which also completes a publish that died halfway.
 */
export async function publishModel(
  store: BlobStore,
  model: ModelFile,
  { contentKey, objection }: PublishExtras = {},
): Promise<Publication> {
  const { name, lineage } = model;
  const isSame = (record: VersionRecord): boolean =>
    record.runId === lineage.runId || (contentKey !== undefined && record.contentKey === contentKey);

  let versions = (await readCatalog(store, name))?.versions ?? [];
  for (;;) {
    const same = versions.find(isSame);
    if (same) {
      const { version, runId } = same;
      return { version, path: modelPath(name, version), reused: runId !== lineage.runId };
    }
    const claim = { ...model, version: versions.length + 1, lineage: { ...lineage, contentKey } };
    const holder = await claimVersion(store, claim);
    const against = holder.lineage.runId === lineage.runId ? objection : undefined;
    ({ versions } = await updateCatalog(store, name, (catalog) => withVersion(catalog, holder, against)));
  }
}

/** Returns the model that holds the number afterwards: this one, or the one that came first. */
async function claimVersion(store: BlobStore, model: PublishedModel): Promise<PublishedModel> {
  const path = modelPath(model.name, model.version);
  for (;;) {
    const holder = await readDocument<ModelFile>(store, path);
    if (holder) return { ...holder, version: model.version };
    if (await writeDocument(store, path, withFormat(model), { ifAbsent: true })) return model;
  }
}

function withVersion(catalog: Catalog, model: PublishedModel, objection?: Objection): Catalog | null {
  const { version, task, learner, metric, metrics, label } = model;
  if (version !== catalog.versions.length + 1) return null;

  const { runId, trainedAt, rows, contentKey } = model.lineage;
  const record: VersionRecord = {
    version,
    task,
    target: label.column,
    learner,
    metric,
    metrics,
    rows,
    runId,
    trainedAt,
    contentKey,
    decisions: [],
  };
  if (version > 1) return { ...catalog, versions: [...catalog.versions, record] };

  const verdict = promotedAnyway('The first version becomes the champion.', objection);
  const { reason } = verdict;
  const decisions = [{ ...verdict, runId, decidedAt: new Date().toISOString() }];
  return withMove(
    { ...catalog, versions: [{ ...record, decisions }] },
    { id: runId, alias: CHAMPION, action: 'promote', to: version, by: `run ${runId}`, reason },
  );
}
