import { encodeLabel } from '../../features/label.js';
import { rowsWhere } from '../../features/select-rows.js';
import { Role, type CleanRows } from '../../features/split.js';
import { load } from '../artifacts.js';
import type { RunContext } from '../batch.js';
import { partitionsOf } from '../prepare/clean-plan.js';
import { loadRows, type CleanPartition } from '../prepare/clean-rows.js';
import { takeCleanRows } from '../prepare/clean.js';
import { labelledRows } from '../prepare/featurize.js';
import { mergedOf } from '../prepare/merge.js';

/** A model's test rows, partition by partition, without those of a class that training never saw. */
export async function* readTestRows(
  run: RunContext,
  model: number,
): AsyncGenerator<CleanRows & { label: Float64Array }> {
  const [partitions, merged] = await Promise.all([load(run, partitionsOf(run)), load(run, mergedOf(run))]);
  const { dataset, partitions: sizes } = merged.models[model];
  for (const [i, { rows, roles }] of partitions.entries()) {
    if (sizes[i].test === 0) continue;
    run.checkCancelled();
    const clean = await loadRows<CleanPartition>(run, rows);
    const test = takeCleanRows(clean, labelledRows(clean, roles, Role.test, dataset));
    const label = encodeLabel(dataset.label, test.frame);
    const known = rowsWhere(label.length, (row) => !Number.isNaN(label[row]));
    yield known.length === label.length
      ? { ...test, label }
      : { ...takeCleanRows(test, known), label: label.filter((value) => !Number.isNaN(value)) };
  }
}
