// Delta Lake tables, by PROTOCOL.md of delta-io/delta: replaying the log gives the files of one version.
import { UserError } from '../../errors.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import { findColumn } from '../../table/frame.js';
import { checkFileCount } from '../limits.js';
import { decodePath } from '../locations.js';
import { fileName } from '../names.js';
import type { ReadContext, SourceFile } from '../types.js';
import { type Action, type ActionOf, readActions } from './actions.js';
import { damagedDelta } from './errors.js';
import { deletionsUri, findFile, resolveUri, type TableFolder } from './file-paths.js';
import { logSegment, type LogSegment } from './log-segment.js';
import { checkProtocol, columnsOf, partitionValue } from './schema.js';
import type { DeletionVector, DeltaTable } from './types.js';

export interface Snapshot {
  /** The last file of the log that was read. It stands for the table among its data files. */
  commit: SourceFile & { deltaTable: DeltaTable };
  /** The data files that make up this version, by their resolved paths. */
  paths: string[];
  /** Finds one of them, with what the log says of it. */
  open(path: string): Promise<SourceFile>;
}

interface State extends Pick<Action, 'protocol' | 'metaData'> {
  added: Map<string, ActionOf<'add'>>;
}

const COMMITS_AT_ONCE = 16;

function deletionsId({ deletionVector: vector }: ActionOf<'remove'>): string {
  return vector ? `${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}` : '';
}

/** A commit's actions have no order, and a deletion removes a file and adds it again, so removals go first. */
function apply(state: State, actions: Action[], folder: TableFolder): void {
  for (const remove of actions.flatMap((action) => action.remove ?? [])) {
    const path = resolveUri(remove.path, folder);
    const added = state.added.get(path);
    if (added && deletionsId(added) === deletionsId(remove)) state.added.delete(path);
  }
  for (const { add, protocol, metaData } of actions) {
    if (add) state.added.set(resolveUri(add.path, folder), add);
    state.protocol = protocol ?? state.protocol;
    state.metaData = metaData ?? state.metaData;
  }
}

async function replay(
  { checkpoint, commits }: LogSegment,
  log: Map<string, SourceFile>,
  folder: TableFolder,
  read: (file: SourceFile) => Promise<Action[]>,
): Promise<State> {
  const state: State = { added: new Map() };
  const parts = [...checkpoint];
  for (const part of parts) {
    const actions = await read(part);
    apply(
      state,
      actions.filter(({ remove }) => !remove),
      folder,
    );
    if (!checkpoint.includes(part)) continue;
    for (const { path } of actions.flatMap(({ sidecar }) => sidecar ?? [])) {
      const name = `_sidecars/${fileName(decodePath(path))}`;
      const sidecar = log.get(name);
      if (!sidecar)
        throw damagedDelta(folder.place.locationOf(folder.root), `${name} is missing from its log`);
      parts.push(sidecar);
    }
  }
  for (let first = 0; first < commits.length; first += COMMITS_AT_ONCE) {
    for (const actions of await mapInParallel(commits.slice(first, first + COMMITS_AT_ONCE), read))
      apply(state, actions, folder);
  }
  return state;
}

function missingFile({ location, version }: DeltaTable, path: string): UserError {
  return new UserError(
    'damaged-delta',
    `Version ${version} of the Delta table ${location} needs ${path}, which is missing. If VACUUM removed it, read a later version; if the table is being copied, start again once that has ended.`,
  );
}

/** @param pinned Default: the latest version. */
export async function readSnapshot(
  folder: TableFolder,
  pinned: number | undefined,
  context: ReadContext,
): Promise<Snapshot> {
  const { place, root } = folder;
  const location = place.locationOf(root);
  const log = await place.filesIn(`${root}_delta_log/`);
  const segment = logSegment(log, location, pinned);
  const { protocol, metaData, added } = await replay(segment, log, folder, (file) =>
    readActions(file, location, context),
  );
  if (protocol) checkProtocol(protocol, location);
  if (!protocol || !metaData)
    throw damagedDelta(location, `its log has no ${protocol ? 'schema' : 'protocol'}`);
  checkFileCount(added.size, location);

  const table = { location, version: segment.version, columns: columnsOf(protocol, metaData, location) };
  const partitionColumns = (metaData.partitionColumns ?? []).map((name) => {
    const column = findColumn(table.columns, name);
    if (!column) throw damagedDelta(location, `it is partitioned by "${name}", which its schema lacks`);
    return column;
  });

  async function requireFile(path: string): Promise<SourceFile> {
    const file = await findFile(path, folder, context);
    if (!file?.size) throw missingFile(table, path.replace(root, ''));
    return file;
  }

  async function deletionsOf({
    deletionVector: vector,
  }: ActionOf<'add'>): Promise<DeletionVector | undefined> {
    if (!vector) return undefined;
    const { sizeInBytes: size, cardinality: rows } = vector;
    if (vector.storageType === 'i') return { size, rows, inline: vector.pathOrInlineDv };
    const uri = deletionsUri(vector);
    if (uri === null) throw damagedDelta(location, 'its log has a bad deletion vector');
    // The first byte of the file is the version of its format, so no vector starts before the second.
    return { size, rows, file: await requireFile(resolveUri(uri, folder)), offset: vector.offset || 1 };
  }

  return {
    commit: { ...(segment.commits.at(-1) ?? segment.checkpoint[0]), deltaTable: table },
    paths: [...added.keys()],
    async open(path) {
      const add = added.get(path) as ActionOf<'add'>;
      const partitionValues = partitionColumns.map((column) => partitionValue(column, add));
      const delta = { table: location, partitionValues, deletions: await deletionsOf(add) };
      return { ...(await requireFile(path)), delta };
    },
  };
}
