// Takes a CSV file through a run's own first steps, on worker threads: plan, scan, settle the types, and clean.
import { threadCompute, runActivity } from '../../dist/shared/activities/compute.js';
import { parseRecipe } from '../../dist/shared/recipe/parse.js';
import { createRun } from '../../dist/shared/runs/lifecycle.js';
import { readSettings } from '../../dist/shared/settings.js';
import { FolderStore } from '../../dist/shared/storage/folder-store.js';
import { peakBytes } from '../harness/peak-memory.js';

const { file, folder, threads, target } = JSON.parse(process.argv[2]);
const store = new FolderStore(folder);
const compute = threadCompute(store, { ...readSettings({}), workers: threads });
const recipe = parseRecipe({ name: 'prepare', data: file, target });
const { runId } = await createRun(store, { recipe, trigger: 'cli', localRoot: folder, allowedAccounts: [] });

async function fanOut(planner, task, turn) {
  const { count } = await runActivity(compute, planner, { runId, turn });
  await Promise.all(
    Array.from({ length: count }, (_, index) => runActivity(compute, task, { runId, turn, index })),
  );
}

await fanOut('planScans', 'scanPartition', 0);
await runActivity(compute, 'settleSchema', { runId, turn: 1 });
await fanOut('planCleaning', 'cleanPartition', 2);
console.log(JSON.stringify({ peakBytes: peakBytes() }));
await compute.close();
