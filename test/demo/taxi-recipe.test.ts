import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { recipeFor } from '../../local/demo/recipe-for-files.js';
import { syntheticTripsText } from '../../local/demo/synthetic-trips.js';
import { taxiRecipe } from '../../local/demo/taxi-recipe.js';
import { findTripFiles } from '../../local/demo/trip-files.js';
import { checkQuery, openTable } from '../../shared/ingest/index.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { openStore } from '../../shared/storage/open.js';
import { hasReferenceData, referenceData } from '../support/reference-data.js';
import { tempFolder } from '../support/temp-folder.js';

const folder = tempFolder();
const context = {
  store: await openStore({ kind: 'folder', root: tempFolder() }),
  access: { localRoot: folder, allowedAccounts: [], sasTokens: {} },
  partitionBytes: 2 ** 25,
};

/** The recipe for a file, once its SQL has been bound and its columns found. */
async function checkedRecipe(file: string) {
  const { columns } = await openTable([file], {}, context);
  const recipe = parseRecipe(taxiRecipe(columns));
  const derive = Object.entries(recipe.derive ?? {}).map(([name, sql]) => ({ name, sql }));
  const available = (await checkQuery(columns, { derive, where: recipe.where }, {})).columns;
  const needed = recipe.models.flatMap(({ target, features = [] }) => [target, ...features]);
  expect(available.map(({ name }) => name)).toEqual(expect.arrayContaining(needed));
  return recipe;
}

function syntheticFile(layout: 'hdinsight' | 'open-datasets') {
  writeFileSync(path.join(folder, `${layout}.txt`), syntheticTripsText({ rows: 50, layout }));
  return `${layout}.txt`;
}

describe("the demo's recipe", () => {
  it("has the walkthroughs' ten features on the 27 columns, and derives only the one that is missing", async () => {
    const { derive, models } = await checkedRecipe(syntheticFile('hdinsight'));
    expect(Object.keys(derive!)).toEqual(['TrafficTimeBins']);
    expect(models[0].features!.toSorted().join(' ')).toBe(
      'TrafficTimeBins fare_amount passenger_count payment_type pickup_hour rate_code trip_distance ' +
        'trip_time_in_secs vendor_id weekday',
    );
  });

  it('follows the names and payment codes of Azure Open Datasets', async () => {
    const { where, models } = await checkedRecipe(syntheticFile('open-datasets'));
    expect(where).toContain('"paymentType" IN (1, 2)');
    expect(models[1]).toMatchObject({
      target: 'tipAmount',
      categorical: ['paymentType', 'vendorID', 'rateCodeId'],
    });
  });

  it('predicts only the amount when nearly everyone tipped', async () => {
    const file = path.join(folder, 'by-card.tsv');
    writeFileSync(file, syntheticTripsText({ rows: 60 }).replace(/^.*\tCSH\t.*\n/gm, ''));
    const { models } = await recipeFor(await findTripFiles([file]), context.store);
    expect(models.map(({ name }) => name)).toEqual(['tip-amount']);
  });

  it('sends any other table to fanfold train', () => {
    expect(() => taxiRecipe([{ name: 'price', type: 'number' }])).toThrow(/"tip_amount".*fanfold train/);
  });

  it.skipIf(!hasReferenceData)('fits every real layout', async () => {
    const layouts = readdirSync(referenceData('tlc-layouts')).map((name) => `tlc-layouts/${name}`);
    for (const name of [...layouts, 'taxi-2013/part-r-00000-*', 'yellow-2018-2019/*2019-02.csv']) {
      await checkedRecipe(referenceData(name));
    }
  });
});
