// Writes test/promises/fixtures/store-<format version>/: a small store, which all later versions must still open.
// Once a format version has been released, its folder must never be written again.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { loadModel, train } from 'fanfold';
import { stringify } from 'yaml';
import { syntheticTrips, syntheticTripsText } from '#dist/local/demo/synthetic-trips.js';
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
    speed: 'least(40, round(3600 * trip_distance / trip_time_in_secs))',
    slope_and_step: 'fare_amount + if(pickup_hour BETWEEN 9 AND 18, 12, 0)',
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
      formula: 'slope_and_step ~ fare_amount + pickup_hour + speed:vendor_id',
      blend: true,
      // One finds the slope and the other the step, so their blend wins.
      candidates: [{ learner: 'linear' }, { learner: 'gbt', params: { maxIter: 1, maxDepth: 3 } }],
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
  if (run.models.blend.best.learner !== 'blend') throw new Error('The store would hold no blend.');
  await moveAlias(store, { name: 'blend', alias: 'staging', by: 'write-store.js' }, 1);

  const rows = rowsToScore();
  const predictions = {};
  for (const reference of [...Object.keys(run.models), 'blend@staging']) {
    predictions[reference] = await (await loadModel(reference, { store: root })).predict(rows);
  }
  await store.write('predictions/expected.json', JSON.stringify({ rows, predictions }));
}

/** A document without the names of this machine and its folders. */
function anonymous(bytes, root) {
  return JSON.stringify(JSON.parse(new TextDecoder().decode(bytes)), (key, value) => {
    if (key === 'machine') return 'a machine';
    return typeof value === 'string' ? value.replaceAll(root, '/store') : value;
  });
}

const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'fanfold-store-')));
const folder = path.join(
  import.meta.dirname,
  '..',
  'test',
  'promises',
  'fixtures',
  `store-${FORMAT_VERSION}`,
);
try {
  const store = await openStore({ kind: 'folder', root: scratch });
  await fillStore(store, scratch);

  rmSync(folder, { recursive: true, force: true });
  for (const container of ['recipes', 'runs', 'models', 'predictions']) {
    for (const { path: name } of await store.list(`${container}/`)) {
      // The report is large, and nothing reads it back.
      if (name.endsWith('.html')) continue;
      const { bytes } = await store.read(name);
      mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      writeFileSync(path.join(folder, name), name.endsWith('.json') ? anonymous(bytes, scratch) : bytes);
    }
  }
  console.log(`Wrote ${path.relative('.', folder)}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
