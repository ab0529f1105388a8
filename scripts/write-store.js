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
import { NEWEST_FORMAT } from '#dist/shared/storage/documents.js';
import { openStore } from '#dist/shared/storage/open.js';

const TARGETS = { regression: 'tip_amount', binary: 'tipped', multiclass: 'tip_band' };
const SMALL = {
  numTrees: 3,
  maxIter: 8,
  maxDepth: 3,
  maxLeaves: 6,
  maxSteps: 20,
  hiddenUnits: 4,
  maxBins: 4,
};
const features = ['payment_type', 'vendor_id', 'fare_amount', 'pickup_hour', 'speed'];

function smallCandidate(learner) {
  const params = Object.entries(SMALL).filter(([name]) => name in LEARNERS[learner].params.shape);
  return { learner, params: Object.fromEntries(params) };
}

/** The learners and the blend of format 1 are in its own folder. */
const IN_FORMAT_1 = ['logistic', 'linear', 'linear-sgd', 'random-forest', 'gbt', 'newton-boost', 'baseline'];

const boosted = (params) => [{ learner: 'newton-boost', params: { maxIter: 4, maxDepth: 2, ...params } }];
const amount = { target: 'tip_amount', features, candidates: boosted({}) };

const recipe = {
  name: 'synthetic-trips',
  tables: { vendors: 'uploads/vendors/' },
  join: [{ table: 'vendors', on: { vendor_id: 'vendor' } }],
  derive: {
    speed: 'least(40, round(3600 * trip_distance / trip_time_in_secs))',
    tip_band: "CASE WHEN tip_amount = 0 THEN 'none' WHEN tip_amount < 2 THEN 'low' ELSE 'high' END",
    route: "'route ' || CAST(trip_time_in_secs // 20 % 50 AS INTEGER)",
    remark:
      "'paid by ' || payment_type || ' after ' || CAST(trip_distance AS INTEGER) || ' miles with ' || vendor_id",
    day: "DATE '2024-01-01' + CAST(trip_time_in_secs % 300 AS INTEGER)",
  },
  where: "payment_type IN ('CRD', 'CSH')",
  validation: { folds: 2 },
  models: [
    ...Object.entries(LEARNERS)
      .filter(([learner]) => !IN_FORMAT_1.includes(learner))
      .flatMap(([learner, { tasks }]) =>
        tasks.map((task) => ({
          name: `${learner}-${task}`,
          target: TARGETS[task],
          task,
          features,
          candidates: [smallCandidate(learner)],
        })),
      ),
    { ...amount, name: 'blend', averageFolds: true },
    { ...amount, name: 'log-link', candidates: boosted({ lossType: 'tweedie' }) },
    {
      ...amount,
      name: 'packed',
      candidates: boosted({ maxIter: 90, maxDepth: 8, stepSize: 0.01, compact: true }),
    },
    { ...amount, name: 'range', transform: 'log', interval: 0.8 },
    { ...amount, name: 'joined', features: ['fare_amount', 'fleet', 'day'] },
    { ...amount, name: 'learned', features: ['route', 'remark'], text: ['remark'], encodings: true },
    { ...amount, name: 'decided', target: 'tipped', calibrate: true, decision: { recall: 0.8 } },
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
  await store.write('uploads/vendors/vendors.csv', 'vendor,fleet\nCMT,6000\nVTS,7000\n');
  const run = await train(recipe, { store: root, baseDir: root });
  if (run.status !== 'succeeded') throw new Error(run.error.message);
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
const folder = path.join(import.meta.dirname, '..', 'test', 'promises', 'fixtures', `store-${NEWEST_FORMAT}`);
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
