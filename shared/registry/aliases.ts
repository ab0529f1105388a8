import { randomUUID } from 'node:crypto';
import { UserError } from '../errors.js';
import type { BlobStore } from '../storage/store.js';
import {
  aliasedVersion,
  requireCatalog,
  updateCatalog,
  withMove,
  type AliasMove,
  type Catalog,
} from './catalog.js';
import { LATEST, parseSelector, selectVersion } from './reference.js';

export interface AliasRequest {
  name: string;
  alias: string;
  /** Who asks, for the history. */
  by: string;
  reason?: string;
}

export interface RollbackRequest extends AliasRequest {
  /** The version to undo. With it, a request that is repeated or stale cannot go back a second time. */
  from?: number;
}

export interface AliasChange {
  name: string;
  alias: string;
  version: number;
  /** Where the alias pointed before. Equal to `version` when there was nothing to move. */
  previous: number | null;
}

/** Points an alias at a version, given by its number or by another alias. */
export async function moveAlias(
  store: BlobStore,
  request: AliasRequest,
  selector: number | string,
): Promise<AliasChange> {
  const { name, alias } = request;
  if (!/^[A-Za-z][\w-]{0,63}$/.test(alias) || alias === LATEST || parseSelector(alias) !== alias) {
    throw new UserError(
      'bad-alias',
      `${JSON.stringify(alias)} cannot be an alias. Use up to 64 letters, digits, "-" and "_", starting with a letter, other than "${LATEST}" or a version such as "v2".`,
    );
  }
  return applyMove(store, request, 'promote', (catalog) => selectVersion(catalog, { name, selector }));
}

/** Undoes the last promotion that still stands, so that repeated calls without `from` go further back. */
export async function rollBackAlias(store: BlobStore, request: RollbackRequest): Promise<AliasChange> {
  const { name, alias, from } = request;
  return applyMove(store, request, 'rollback', (catalog) => {
    const current = selectVersion(catalog, { name, selector: alias });
    if (from !== undefined && from !== current) {
      const last = catalog.history.findLast((move) => move.alias === alias);
      if (last?.action === 'rollback' && last.from === from) return current;
      throw new UserError(
        'stale-rollback',
        `${name}@${alias} is version ${current}, not ${from}, so nothing was rolled back. Look at its history before you try again.`,
      );
    }
    const earlier = standingVersions(catalog, alias).at(-2);
    if (earlier !== undefined) return earlier;
    throw new UserError(
      'nothing-to-roll-back',
      `${name}@${alias} is version ${current} and has no earlier version to go back to. Promote a version by its number instead.`,
    );
  });
}

/** The versions that an alias has held, oldest first, less those that were rolled back. */
function standingVersions(catalog: Catalog, alias: string): number[] {
  const stack: number[] = [];
  for (const move of catalog.history.filter((entry) => entry.alias === alias)) {
    if (move.action === 'rollback') stack.pop();
    else stack.push(move.to);
  }
  return stack;
}

async function applyMove(
  store: BlobStore,
  { name, alias, by, reason }: AliasRequest,
  action: AliasMove['action'],
  chooseVersion: (catalog: Catalog) => number,
): Promise<AliasChange> {
  await requireCatalog(store, name);
  const id = randomUUID();
  const catalog = await updateCatalog(store, name, (current) => {
    if (current.history.some((move) => move.id === id)) return null;
    const to = chooseVersion(current);
    if (to === aliasedVersion(current, alias)) return null;
    return withMove(current, { id, alias, action, to, by, reason });
  });
  const move = catalog.history.find((entry) => entry.id === id);
  const version = move?.to ?? catalog.aliases[alias];
  return { name, alias, version, previous: move ? move.from : version };
}
