import type { Dataset } from '../../features/dataset.js';
import { encodeFeatures } from '../../features/encode.js';
import { encodeLabel } from '../../features/label.js';
import { Role } from '../../sampling/split.js';
import { contentHashes, emptyFilter, TrainingRows } from '../../registry/training-rows.js';
import { contentKey } from '../../storage/content-key.js';
import { beside, cached, load } from '../../runtime/artifacts.js';
import type { RunContext } from '../../runtime/tasks.js';
import { runPass } from '../../runtime/pass.js';
import { partitionsOf } from '../prepare/clean-plan.js';
import { loadRows, type CleanPartition } from '../prepare/clean-rows.js';
import type { CleanTask } from '../prepare/clean.js';
import { labelledRows } from '../prepare/featurize.js';

/** Where two runs have the same key for a file, no test row of one was a training row of the other. */
export function splitKeyOf({ partition, schema, query, seed, roles: { test } }: CleanTask): string {
  const columnsThatDecide = test.by === 'row' ? null : [query.derive, query.flag, schema.columns];
  return contentKey(partition.file, schema.read, seed, test, columnsThatDecide);
}

export const fingerprintsOf = ({ key }: Dataset): string => cached('fingerprints', key);

/** Writes nothing at `path` when it saves a checkpoint. */
export async function fingerprintRows(run: RunContext, dataset: Dataset, path: string): Promise<void> {
  const partitions = await load(run, partitionsOf(run));
  const splits = [...new Set(partitions.map(splitKeyOf))];
  const read = async (index: number): Promise<Parameters<TrainingRows['add']>> => {
    const { rows, roles } = partitions[index];
    const clean = await loadRows<CleanPartition>(run, rows);
    const content = contentHashes(encodeFeatures(dataset.features, clean.frame));
    const prints = { place: clean.hashes, content, label: encodeLabel(dataset.label, clean.frame) };
    const [training, test] = [Role.train, Role.test].map((role) => labelledRows(clean, roles, role, dataset));
    return [prints, training, test];
  };
  const filter = await runPass(run, {
    parts: { count: partitions.length, read },
    start: emptyFilter(dataset.rows),
    add: (bits, rows) => new TrainingRows(bits, splits).add(...rows),
    // It counts partitions, which another run may cut differently.
    checkpoint: beside(fingerprintsOf(dataset), run.runId),
  });
  if (filter) await new TrainingRows(filter, splits).write(run.store, path);
}

/** Keeps the fingerprints of a dataset's rows for good, unless an earlier run has. */
export async function rememberRows(run: RunContext, dataset: Dataset, path: string): Promise<void> {
  if (await run.store.stat(path)) return;
  const prepared = await run.store.read(fingerprintsOf(dataset));
  if (prepared) await run.store.write(path, prepared.bytes);
  else await fingerprintRows({ ...run, isOverdue: () => false }, dataset, path);
}
