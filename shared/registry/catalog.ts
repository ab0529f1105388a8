import { suggest, UserError, type Warning } from '../errors.js';
import type { ModelFile } from '../model/model-file.js';
import type { PromotionDecision } from './promotion.js';
import { readDocument, updateDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { catalogPath } from './paths.js';

export const CHAMPION = 'champion';

/** What one run decided about a version. */
export interface RecordedDecision extends PromotionDecision {
  runId: string;
  /** ISO 8601. */
  decidedAt: string;
  /** Population stability index against the champion of that time, by feature. */
  drift?: Record<string, number>;
  /** What the contest found, such as features that have drifted. */
  warnings?: Warning[];
  /** The ways in which the target of the new rows had moved. They are no objection to this version's challengers. */
  targetMoves?: string[];
}

/** Enough about a version to list it without opening its model file. */
export interface VersionRecord extends Pick<ModelFile, 'task' | 'learner' | 'metric' | 'metrics'> {
  version: number;
  target: string;
  rows: ModelFile['lineage']['rows'];
  runId: string;
  trainedAt: string;
  contentKey?: string;
  /** Oldest first. There are several when later runs arrived at the same model. */
  decisions: RecordedDecision[];
}

export interface AliasMove {
  /** Lets a writer whose reply was lost recognize its own move. */
  id: string;
  alias: string;
  action: 'promote' | 'rollback';
  from: number | null;
  to: number;
  /** A user's name, or `run <id>`. */
  by: string;
  /** ISO 8601. */
  at: string;
  reason?: string;
}

/**
 * All that changes about one model name. It is a single document, so that a decision and the alias that it moves
 * are written together or not at all. A version enters it only once its model file exists.
 */
export interface Catalog {
  /** Versions 1 to n, in order. */
  versions: VersionRecord[];
  aliases: Record<string, number>;
  /** Oldest first. */
  history: AliasMove[];
}

export async function readCatalog(store: BlobStore, name: string): Promise<Catalog | null> {
  return readDocument<Catalog>(store, catalogPath(name));
}

export async function requireCatalog(store: BlobStore, name: string): Promise<Catalog> {
  const catalog = await readCatalog(store, name);
  if (catalog) return catalog;
  const others = (await store.listFolders('models/')).filter((other) => other !== name);
  const remedy = suggest(name, others) || 'The store holds no models: train one, or name another store.';
  throw new UserError('unknown-model', `There is no model "${name}". ${remedy}`);
}

/** `change` may run several times, and returns null to leave the catalog alone. */
export async function updateCatalog(
  store: BlobStore,
  name: string,
  change: (catalog: Catalog) => Catalog | null,
): Promise<Catalog> {
  const empty: Catalog = { versions: [], aliases: {}, history: [] };
  return (
    (await updateDocument<Catalog>(store, catalogPath(name), (current) => change(current ?? empty))) ?? empty
  );
}

export function aliasedVersion(catalog: Catalog, alias: string): number | null {
  return Object.hasOwn(catalog.aliases, alias) ? catalog.aliases[alias] : null;
}

export function withMove(catalog: Catalog, move: Omit<AliasMove, 'from' | 'at'>): Catalog {
  const entry = { ...move, from: aliasedVersion(catalog, move.alias), at: new Date().toISOString() };
  return {
    ...catalog,
    aliases: { ...catalog.aliases, [move.alias]: move.to },
    history: [...catalog.history, entry],
  };
}
