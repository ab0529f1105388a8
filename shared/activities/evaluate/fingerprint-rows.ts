import type { Dataset } from '../../features/dataset.js';
import { encodeFeatures } from '../../features/encode.js';
import { encodeLabel } from '../../features/label.js';
import { contentHashes, emptyFilter, TrainingRows } from '../../registry/training-rows.js';
import { beside, load } from '../../runtime/artifacts.js';
import { runPass } from '../../runtime/pass.js';
import type { RunContext } from '../../runtime/tasks.js';
import { labelledRows, Role } from '../../sampling/split.js';
import { loadRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { fingerprintsOf } from '../artifacts/datasets.js';
import { partitionsOf, splitKeyOf } from '../artifacts/partitions.js';

/** False when it saved a checkpoint, and nothing at `path`. */
export async function fingerprintRows(run: RunContext, dataset: Dataset, path: string): Promise<boolean> {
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
  return filter !== null;
}
