import { encodeLabel } from '../../features/label.js';
import { outputCount } from '../../learners/types.js';
import { problemOf } from '../../model/model-file.js';
import { load } from '../../runtime/artifacts.js';
import type { Parts } from '../../runtime/pass.js';
import type { RunContext } from '../../runtime/tasks.js';
import { labelledRows, Role, takeCleanRows, type CleanRows } from '../../sampling/split.js';
import { rowsWhere, takeCells } from '../../table/select-rows.js';
import { loadRows, type CleanPartition } from '../artifacts/clean-rows.js';
import { mergedOf } from '../artifacts/datasets.js';
import { partitionsOf } from '../artifacts/partitions.js';

export type TestRows = CleanRows & { label: Float64Array };

/** With many classes, a partition is scored in several chunks. */
const MAX_PREDICTIONS_AT_ONCE = 2 ** 21;

/** A model's test rows, partition by partition, without those of a class that training never saw. */
export async function testRowsOf(run: RunContext, model: number): Promise<Parts<TestRows[]>> {
  const [all, merged] = await Promise.all([load(run, partitionsOf(run)), load(run, mergedOf(run))]);
  const { dataset, partitions: sizes } = merged.models[model];
  const partitions = all.filter((_, i) => sizes[i].test > 0);
  const chunkRows = Math.floor(MAX_PREDICTIONS_AT_ONCE / outputCount(problemOf(dataset)));
  const withLabel = (test: CleanRows): TestRows => {
    const label = encodeLabel(dataset.label, test.frame);
    const known = rowsWhere(label.length, (row) => !Number.isNaN(label[row]));
    return known.length === label.length
      ? { ...test, label }
      : { ...takeCleanRows(test, known), label: takeCells(label, known) };
  };
  const read = async (index: number): Promise<TestRows[]> => {
    const { rows, roles } = partitions[index];
    const clean = await loadRows<CleanPartition>(run, rows);
    const test = labelledRows(clean, roles, Role.test, dataset);
    return Array.from({ length: Math.ceil(test.length / chunkRows) }, (_, chunk) =>
      withLabel(takeCleanRows(clean, test.subarray(chunk * chunkRows, (chunk + 1) * chunkRows))),
    );
  };
  return { count: partitions.length, read };
}
