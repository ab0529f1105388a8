import { listFiles, planPartitions, scanPartition as scan } from '../../ingest/index.js';
import { fileName } from '../../ingest/names.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { Partition, PartitionScan, ReadContext, SourceFile } from '../../ingest/types.js';
import { derivationsOf } from '../../recipe/derivations.js';
import { waitForPrune } from '../../runtime/prune-lease.js';
import { readRunRequest } from '../../runs/lifecycle.js';
import { cached, saveFirst, save, stillToMake, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, planner, taskRunner, type RunContext } from '../../runtime/tasks.js';

export interface PlannedFiles {
  files: SourceFile[];
  partitions: Partition[];
}

/** The input as it was when the run began. `test` is empty unless the recipe has `split.testData`. */
export type InputPlan = Record<'data' | 'test', PlannedFiles>;

export const inputPlanOf = (run: RunContext): Artifact<InputPlan> => ofRun(run, 'input');
export const scanOf = (partition: Partition, read: ReadOptions): Artifact<PartitionScan> =>
  cached('scans', partition, read);

/** Read afresh for each task, so that SAS tokens stay out of every artifact. */
export async function readContextOf({ store, settings, runId }: RunContext): Promise<ReadContext> {
  const { access } = await readRunRequest(store, runId);
  return { store, access, partitionBytes: settings.partitionBytes };
}

interface ScanTask {
  partition: Partition;
  read: ReadOptions;
}

/** Lists the files and cuts them into partitions. */
export const planRun = planner<ScanTask>('plan', 'List the files', async (run) => {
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
