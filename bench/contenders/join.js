// Takes two Parquet files through a run's own first steps, on worker threads: plan, settle the types, and join.
// With `clean` it goes on until every column of the joined table is split, summarized and stored.
import { joinOutcomesOf } from '../../dist/shared/activities/artifacts/joins.js';
import { threadCompute, runActivity } from '../../dist/shared/activities/compute.js';
import { parseRecipe } from '../../dist/shared/recipe/parse.js';
import { createRun } from '../../dist/shared/runs/lifecycle.js';
import { tryLoad } from '../../dist/shared/runtime/artifacts.js';
import { readSettings } from '../../dist/shared/settings.js';
import { FolderStore } from '../../dist/shared/storage/folder-store.js';
import { peakBytes } from '../harness/peak-memory.js';

const { trips, fares, key, rows, folder, threads, workerMegabytes, clean } = JSON.parse(process.argv[2]);
const store = new FolderStore(folder);
const settings = { ...readSettings({ FANFOLD_WORKER_MEMORY_MB: String(workerMegabytes) }), workers: threads };
const compute = threadCompute(store, settings);
const recipe = parseRecipe({
  data: trips,
  tables: { fares },
  join: [{ table: 'fares', on: key }],
  target: 'tip',
});
const { runId } = await createRun(store, { recipe, trigger: 'cli', localRoot: folder, allowedAccounts: [] });

let turns = 0;
async function fanOut(planner, task) {
  const turn = turns++;
  const { count } = await runActivity(compute, planner, { runId, turn });
  await Promise.all(
    Array.from({ length: count }, (_, index) => runActivity(compute, task, { runId, turn, index })),
  );
  return count;
}

await fanOut('planScans', 'scanPartition');
await runActivity(compute, 'settleSchema', { runId, turn: turns++ });
while ((await fanOut('planJoins', 'joinPartition')) > 0);
if (clean) await fanOut('planCleaning', 'cleanPartition');

const [{ result }] = await tryLoad({ store }, joinOutcomesOf({ runId }));
if (result.matched !== rows) throw new Error(`${result.matched} of ${rows} rows matched.`);
const { user, system } = process.cpuUsage();
console.log(JSON.stringify({ cpuSeconds: (user + system) / 1e6, peakBytes: peakBytes() }));
await compute.close();
