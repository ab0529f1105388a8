// Takes a CSV file through a run's own first steps, on worker threads: plan, scan, settle the types, and clean.
import { threadCompute, runStep } from '../../dist/shared/activities/compute.js';
import { parseRecipe } from '../../dist/shared/recipe/parse.js';
import { createRun } from '../../dist/shared/runs/lifecycle.js';
import { readSettings } from '../../dist/shared/settings.js';
import { FolderStore } from '../../dist/shared/storage/folder-store.js';
import { peakBytes } from '../harness/peak-memory.js';

const STAGES = [
  ['planRun', 'scanPartition'],
  ['planCleaning', 'cleanPartition'],
];

const { file, folder, threads, target } = JSON.parse(process.argv[2]);
const store = new FolderStore(folder);
const compute = threadCompute(store, { ...readSettings({}), workers: threads });
const recipe = parseRecipe({ name: 'prepare', data: file, target });
const { runId } = await createRun(store, { recipe, trigger: 'cli', localRoot: folder, allowedAccounts: [] });

for (const [batch, [planner, step]] of STAGES.entries()) {
  const { count } = await runStep(compute, planner, { runId, batch });
  await Promise.all(
    Array.from({ length: count }, (_, index) => runStep(compute, step, { runId, batch, index })),
  );
}
console.log(JSON.stringify({ peakBytes: peakBytes() }));
await compute.close();
