import { listFiles, planPartitions, scanPartition as scan } from '../../ingest/index.js';
import { fileName } from '../../ingest/names.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { Partition } from '../../ingest/types.js';
import { derivationsOf } from '../../recipe/derivations.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { save, saveFirst, stillToMake } from '../../runtime/artifacts.js';
import { waitForPrune } from '../../runtime/prune-lease.js';
import { readContextOf } from '../../runtime/read-context.js';
import { planner, taskRunner } from '../../runtime/tasks.js';
import { inputPlanOf, scanOf, type PlannedFiles } from '../artifacts/input.js';

interface ScanTask {
  partition: Partition;
  read: ReadOptions;
}

/** Lists the files and cuts them into partitions. */
export const planScans = planner<ScanTask>('plan', 'List the files', async (run) => {
  await waitForPrune(run.store);
  const { recipe } = await readRunRequest(run.store, run.runId);
  const context = await readContextOf(run);
  const read = recipe.read ?? {};
  const planFiles = async (locations: string[]): Promise<PlannedFiles> => {
    if (locations.length === 0) return { files: [], partitions: [] };
    const files = await listFiles(locations, context);
    return {
      files,
      partitions: await planPartitions(files, read, context, recipe.where, derivationsOf(recipe)),
    };
  };
  const { data, test } = await saveFirst(run, inputPlanOf(run), {
    data: await planFiles(recipe.data),
    test: await planFiles([recipe.split?.testData ?? []].flat()),
  });

  const unscanned = [...data.partitions, ...test.partitions].filter((partition) => !partition.scan);
  const missing = await stillToMake(run, unscanned, (partition) => [scanOf(partition, read)]);
  return {
    stage: 'scan',
    tasks: missing.map((partition) => ({ partition, read })),
    reused: unscanned.length - missing.length,
  };
});

/** Finds which types a partition's cells allow, so that types are settled over all the data. */
export const scanPartition = taskRunner<ScanTask>(async ({ partition, read }, run) => {
  await save(run, scanOf(partition, read), await scan(partition, read, await readContextOf(run)));
  return { label: fileName(partition.file.location) };
});
