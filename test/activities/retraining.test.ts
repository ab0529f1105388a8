import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startAzurite, type Azurite } from '../../local/azurite.js';
import { trainOn } from '../../local/train.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { requireCatalog } from '../../shared/registry/catalog.js';
import { readSettings } from '../../shared/settings.js';
import { openStore, parseStoreOption } from '../../shared/storage/open.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { hasReferenceData, referenceData } from '../support/reference-data.js';
import { houseRows, withShuffled } from '../support/training.js';
import { inlineCompute } from '../support/inline-compute.js';

// Drawing reports would take much of the time, and nothing here looks at one.
vi.mock('../../shared/report/run-report.js', () => ({ renderRunReport: async () => '' }));

type Row = Record<string, unknown>;

let azurite: Azurite;
let store: BlobStore;
beforeAll(async () => {
  azurite = await startAzurite();
  store = await openStore(parseStoreOption(azurite.connectionString));
});
afterAll(() => azurite.stop());

const toCsv = (rows: Row[]) => [Object.keys(rows[0]), ...rows.map(Object.values)].join('\n');

function fromCsv(csv: string): Row[] {
  const [names, ...lines] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return lines.map((cells) => Object.fromEntries(names.map((name, index) => [name, cells[index]])));
}

/** Uploads the months step by step, training after each step, and last a month with shuffled labels. */
async function expectSafeRetraining(recipeInput: Row, target: string, steps: string[][], spoiled: string) {
  const recipe = parseRecipe({ ...recipeInput, validation: { holdout: 0.25 } });
  const settings = { ...readSettings({}), workers: 2 };
  let uploaded = 0;
  const uploadAndTrain = async (files: string[]) => {
    const before = uploaded;
    await Promise.all(
      files.map((csv) => store.write(`uploads/${recipe.name}/month-${100 + uploaded++}.csv`, csv)),
    );
    const run = await trainOn({ store, settings, compute: inlineCompute(store, settings) }, recipe);
    if (run.status !== 'succeeded') throw new Error(run.error.message);
    expect(run.partitions).toEqual({ total: uploaded, reused: before });
    expect(run.warnings.filter(({ code }) => code === 'drift')).toEqual([]);
    return run.models[recipe.name];
  };

  for (const [step, files] of steps.entries()) {
    const { version, promotion, rows } = await uploadAndTrain(files);
    expect(version).toBe(step + 1);
    if (step > 0) expect(promotion.comparison?.rows).toBeGreaterThan(0.8 * rows.test);
  }
  const { aliases } = await requireCatalog(store, recipe.name);
  const { promotion } = await uploadAndTrain([toCsv(withShuffled(fromCsv(spoiled), target))]);
  expect(promotion).toMatchObject({
    promoted: false,
    reason: expect.stringContaining('labels may be scrambled'),
  });
  const after = await requireCatalog(store, recipe.name);
  expect(after.aliases).toEqual(aliases);
  expect(after.versions.at(-1)?.decisions).toMatchObject([promotion]);
}

describe('retraining on Azurite', () => {
  it('reuses old partitions and refuses shuffled labels, on synthetic months', async () => {
    // Later months have one more column, which the model does not use.
    const month = (seed: number) =>
      toCsv(houseRows(500, seed).map((row) => (seed > 2 ? { ...row, fee: 1 } : row)));
    const model = { target: 'price', features: ['size', 'colour'], candidates: [{ learner: 'linear' }] };
    await expectSafeRetraining(
      { name: 'houses', models: [model] },
      'price',
      [[month(1), month(2)], [month(3)]],
      month(4),
    );
  });

  it.skipIf(!hasReferenceData)('does so on the yellow taxi trips of 2018 and 2019', async () => {
    const months = Array.from({ length: 24 }, (_, index) => {
      const month = new Date(Date.UTC(2018, index)).toISOString().slice(0, 7);
      return readFileSync(referenceData(`yellow-2018-2019/yellow_tripdata_sample_${month}.csv`), 'utf8');
    });
    const features = ['trip_distance', 'fare_amount', 'passenger_count', 'pickup_datetime'];
    const recipe = {
      name: 'yellow',
      where: 'payment_type = 1 AND fare_amount BETWEEN 1 AND 200 AND tip_amount < 50',
      models: [{ target: 'tip_amount', features, candidates: [{ learner: 'linear' }] }],
    };
    const steps = [months.slice(0, 12), months.slice(12, 23)];
    await expectSafeRetraining(recipe, 'tip_amount', steps, months[23]);
  });
});
