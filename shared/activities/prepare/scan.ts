import { listFiles, planPartitions, scanPartition as scan } from '../../ingest/index.js';
import { fileName } from '../../ingest/names.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { Partition } from '../../ingest/types.js';
import { derivationsOf } from '../../recipe/derivations.js';
import { tableFilesOf, tableQueriesOf } from '../../recipe/join-keys.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { save, saveFirst, stillToMake } from '../../runtime/artifacts.js';
import { waitForPrune } from '../../runtime/prune-lease.js';
import { readContextOf } from '../../runtime/read-context.js';
import { planner, taskRunner } from '../../runtime/tasks.js';
import { inputPlanOf, scanOf, type InputPlan, type PlannedFiles } from '../artifacts/input.js';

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
  // A query over the data sees all of it, also the folders that `where` rules out.
  const where = tableQueriesOf(recipe).length === 0 ? recipe.where : undefined;
  const planFiles = async (
    locations: string[],
    options: ReadOptions,
    filter?: string,
  ): Promise<PlannedFiles> => {
    if (locations.length === 0) return { files: [], partitions: [] };
    const files = await listFiles(locations, context, options);
    return {
      files,
      partitions: await planPartitions(files, options, context, filter, derivationsOf(recipe)),
    };
  };
  const planned: Required<InputPlan> = {
    data: await planFiles(recipe.data, read, where),
    test: await planFiles([recipe.split?.testData ?? []].flat(), read, recipe.where),
    tables: [],
  };
  for (const { name, data, read } of tableFilesOf(recipe))
    planned.tables.push({ name, read, ...(await planFiles(data, read)) });
  const { data, test, tables = [] } = await saveFirst(run, inputPlanOf(run), planned);

  const unscanned = [{ ...data, read }, { ...test, read }, ...tables].flatMap(({ partitions, read }) =>
    partitions.flatMap((partition) => (partition.scan ? [] : { partition, read })),
  );
  const tasks = await stillToMake(run, unscanned, (task) => [scanOf(task.partition, task.read)]);
  return { stage: 'scan', tasks, reused: unscanned.length - tasks.length };
});

/** Finds which types a partition's cells allow, so that types are settled over all the data. */
export const scanPartition = taskRunner<ScanTask>(async ({ partition, read }, run) => {
  await save(run, scanOf(partition, read), await scan(partition, read, await readContextOf(run)));
  return { label: fileName(partition.file.location) };
});
