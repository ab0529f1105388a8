// Writes test/promises/fixtures/store-<format version>/: a small store, which all later versions must still open.
// Once a format version has been released, its folder must never be written again.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { loadModel } from 'fanfold';
import { stringify } from 'yaml';
import { syntheticTrips, syntheticTripsText } from '#dist/local/demo/synthetic-trips.js';
import { train } from '#dist/local/train.js';
import { LEARNERS } from '#dist/shared/learners/index.js';
import { moveAlias } from '#dist/shared/registry/aliases.js';
import { saveRecipe } from '#dist/shared/runs/stored-recipes.js';
import { FORMAT_VERSION } from '#dist/shared/storage/documents.js';
import { openStore } from '#dist/shared/storage/open.js';

const TARGETS = { regression: 'tip_amount', binary: 'tipped', multiclass: 'tip_band' };
const SMALL = { numTrees: 3, maxIter: 8, maxDepth: 3, maxLeaves: 6 };
const features = ['payment_type', 'vendor_id', 'fare_amount', 'pickup_hour', 'speed'];

function smallCandidate(learner) {
  const params = Object.entries(SMALL).filter(([name]) => name in LEARNERS[learner].params.shape);
  return { learner, params: Object.fromEntries(params) };
}

const recipe = {
  name: 'synthetic-trips',
  derive: {
    speed: '3600 * trip_distance / nullif(trip_time_in_secs, 0)',
    tip_band: "CASE WHEN tip_amount = 0 THEN 'none' WHEN tip_amount < 2 THEN 'low' ELSE 'high' END",
  },
  where: "payment_type IN ('CRD', 'CSH')",
  validation: { folds: 2 },
  models: [
    ...Object.entries(LEARNERS).flatMap(([learner, { tasks }]) =>
      tasks.map((task) => ({
        name: `${learner}-${task}`,
        target: TARGETS[task],
        task,
        features,
        candidates: [smallCandidate(learner)],
      })),
    ),
    {
      name: 'blend',
      formula: 'tip_amount ~ fare_amount * payment_type + speed',
      blend: true,
      candidates: ['linear', 'random-forest'].map(smallCandidate),
    },
  ],
};

function rowsToScore() {
  const rows = syntheticTrips({ rows: 4, seed: 2 }).map((trip) => {
    const { payment_type, vendor_id, fare_amount, pickup_hour, trip_distance, trip_time_in_secs } = trip;
    return { payment_type, vendor_id, fare_amount, pickup_hour, trip_distance, trip_time_in_secs };
  });
  return [...rows, { ...rows[0], fare_amount: null }, { ...rows[1], payment_type: 'unseen' }];
}

async function fillStore(store, root) {
  await saveRecipe(store, recipe.name, stringify(recipe, { aliasDuplicateObjects: false }));
  await store.write(`uploads/${recipe.name}/trips.tsv`, syntheticTripsText({ rows: 400 }));
  const run = await train(recipe, { store: root, baseDir: root });
  if (run.status !== 'succeeded') throw new Error(run.error.message);
  await moveAlias(store, { name: 'blend', alias: 'staging', by: 'write-store.js' }, 1);

  const rows = rowsToScore();
  const predictions = {};
  for (const reference of [...Object.keys(run.models), 'blend@staging']) {
    predictions[reference] = await (await loadModel(reference, { store: root })).predict(rows);
  }
  await store.write('predictions/expected.json', `${JSON.stringify({ rows, predictions }, null, 2)}\n`);
}

const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'fanfold-store-')));
const folder = path.join(import.meta.dirname, '..', 'test', 'promises', 'fixtures', `store-${FORMAT_VERSION}`);
try {
  const store = await openStore({ kind: 'folder', root: scratch });
  await fillStore(store, scratch);

  rmSync(folder, { recursive: true, force: true });
  const fixture = await openStore({ kind: 'folder', root: folder });
  const blobs = await Promise.all(['recipes/', 'runs/', 'models/', 'predictions/'].map((top) => store.list(top)));
  // The report is large, and nothing reads it back.
  for (const blob of blobs.flat().filter((blob) => !blob.path.endsWith('.html'))) {
    const text = new TextDecoder().decode((await store.read(blob.path)).bytes);
    await fixture.write(blob.path, text.replaceAll(JSON.stringify(scratch).slice(1, -1), '/store'));
  }
  console.log(`Wrote ${path.relative('.', folder)}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
