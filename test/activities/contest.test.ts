import { rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { requireCatalog } from '../../shared/registry/catalog.js';
import { houseRows, randomStream, withRows, withShuffled } from '../support/training.js';

// Drawing reports would take much of the time, and nothing here looks at one.
vi.mock('../../shared/report/run-report.js', () => ({ renderRunReport: async () => '' }));

const features = ['size', 'colour', 'noise'];
const recipeFor = (model: object, recipe = {}) => ({
  validation: { holdout: 0.25 },
  ...recipe,
  models: [{ target: 'price', features, ...model }],
});
const linear = { candidates: [{ learner: 'linear' }] };
const weak = { ...linear, features: ['colour', 'noise'] };
/** A tree so deep that it gives each training row its own label, and does poorly on all others. */
const memorizer = {
  candidates: [
    {
      learner: 'random-forest',
      params: { numTrees: 1, maxDepth: 30, maxBins: 255, bootstrap: false, featureSubsetStrategy: 'all' },
    },
  ],
};

const rows = houseRows(1200);

async function withChampion(model: object, data: object[] = rows, recipe = {}) {
  const space = withRows(data);
  const first = await space.train(recipeFor(model, recipe));
  const challenge = async (next: object, changes = {}) => {
    const result = await space.train(recipeFor(next, changes));
    return { ...result.model, ...result.model.promotion, codes: result.codes, warnings: result.warnings };
  };
  return { ...space, first: first.model, challenge };
}

describe('champion and challenger', () => {
  it('promotes a better recipe on the same file, on all its test rows, and keeps a worse one out', async () => {
    const { first, challenge, store } = await withChampion(weak);
    expect(first.promotion.promoted).toBe(true);
    const better = await challenge(linear);
    expect(better).toMatchObject({ version: 2, promoted: true, codes: [] });
    expect(better.comparison).toMatchObject({ metric: 'rmse', rows: better.rows.test, championVersion: 1 });
    expect(better.comparison).toMatchObject({
      champion: first.best.test.rmse,
      challenger: better.best.test.rmse,
    });

    // The champion needs a column that this run does not read.
    const worse = await challenge({ ...linear, features: ['noise'] });
    expect(worse).toMatchObject({
      version: 3,
      promoted: false,
      comparison: { champion: better.best.test.rmse },
    });
    const { aliases, versions } = await requireCatalog(store, 'm');
    expect([aliases.champion, versions[2].decisions[0].comparison]).toEqual([2, worse.comparison]);
  });

  it('adds no version when nothing has changed, and promotes it once the recipe says so', async () => {
    const { challenge, store } = await withChampion(linear);
    expect(await challenge(linear)).toMatchObject({
      version: 1,
      reason: expect.stringContaining('already the champion'),
    });
    expect(await challenge(weak)).toMatchObject({ version: 2, promoted: false });
    expect(await challenge(weak, { promote: 'always' })).toMatchObject({ version: 2, promoted: true });
    expect(await store.listFolders('models/m/')).toEqual(['1', '2', 'training-rows']);
  });

  it('scores the champion through its own derived columns', async () => {
    const model = { ...linear, features: ['area', 'colour'] };
    const { first, challenge } = await withChampion(model, rows, { derive: { area: 'size * 2' } });
    const { comparison } = await challenge(model, { derive: { area: 'noise' } });
    expect(comparison?.champion).toBe(first.best.test.rmse);
  });

  const sorted = rows.toSorted((a, b) => a.price - b.price);
  it.each([
    ['another seed', rows, { seed: 7 }],
    ['a larger test share', rows, { split: { test: 0.6 } }],
    ['a split by condition', rows, { split: { testWhere: 'noise > 60' } }],
    [
      'another seed and a sample with repeats',
      rows,
      { seed: 7, sample: { fraction: 1.5, withReplacement: true } },
    ],
    ['appended rows and another seed', [...rows, ...houseRows(300, 2)], { seed: 7 }],
    ['a sorted file', sorted, {}],
    ['a file sorted below its first row', [rows[0], ...sorted], {}],
    ['a file with a new first row', [...houseRows(1, 2), ...rows], {}],
  ])('gives a champion no credit for rows that it has memorized, after %s', async (_, data, recipe) => {
    const { first, challenge, write } = await withChampion(memorizer);
    if (data !== rows) write('data.csv', data);
    const { comparison, promoted } = await challenge(linear, recipe);
    // With its training rows let in, its error would be about half of this.
    expect(comparison?.champion).toBeGreaterThan(0.85 * first.best.test.rmse);
    expect(comparison?.rows).toBeGreaterThan(50);
    expect(promoted).toBe(true);
  });

  it('compares on a new file even when the table has few distinct rows', async () => {
    const coarse = (seed: number) =>
      houseRows(600, seed).map(({ size, colour, sold }) => ({ big: size > 50, colour, sold }));
    const model = { target: 'sold', candidates: [{ learner: 'logistic' }] };
    const { challenge, write } = await withChampion({ ...model, features: ['colour'] }, coarse(1));
    write('data.csv', coarse(2).slice(1));
    const result = await challenge({ ...model, features: ['big', 'colour'] });
    expect(result.promoted).toBe(true);
    expect(result.comparison?.rows).toBeGreaterThan(0.9 * result.rows.test);
  });

  it.each([
    [
      'another target',
      { ...linear, target: 'size', features: ['price'] },
      {},
      'it predicts "price", not "size"',
    ],
    [
      'another task',
      { threshold: 150, candidates: [{ learner: 'logistic' }] },
      {},
      'it is a regression model',
    ],
    ['a rescaled target', linear, { derive: { price: 'price / 100' } }, 'it defines "price" differently'],
    ['no test rows', linear, { split: { test: 0 } }, 'it takes 10 test rows, and there are 0'],
  ])('does not promote with %s, and says why', async (_, model, recipe, reason) => {
    const result = await (await withChampion(weak)).challenge(model, recipe);
    expect(result).toMatchObject({ promoted: false, reason: expect.stringContaining(reason) });
    expect(result.comparison).toBeUndefined();
  });

  it('does not promote over a champion that was trained on every row', async () => {
    const { challenge } = await withChampion(weak, rows, { split: { test: 0 } });
    expect(await challenge(linear)).toMatchObject({
      promoted: false,
      reason: expect.stringContaining('trained on all but 0'),
    });
  });

  it('does not promote when the champion cannot read the data, or its file is gone', async () => {
    const { challenge, write, store } = await withChampion(weak);
    write(
      'data.csv',
      rows.map(({ size, colour, price }) => ({ size, colour, price })),
    );
    const next = { ...linear, features: ['size', 'colour'] };
    expect(await challenge(next)).toMatchObject({
      promoted: false,
      reason: expect.stringContaining('it needs "noise"'),
    });
    await store.delete('models/m/1/model.json');
    expect(await challenge(next)).toMatchObject({
      promoted: false,
      reason: expect.stringContaining('has been deleted'),
    });
  });

  it.each([
    ['replace the old ones', (fresh: object[]) => ({ 'data.csv': fresh })],
    ['come in a new file', (fresh: object[]) => ({ 'later.csv': fresh })],
    ['are appended', (fresh: object[]) => ({ 'data.csv': [...rows, ...fresh] })],
    ['are the old ones', () => ({ 'data.csv': withShuffled(rows, 'price') })],
  ])('refuses a challenger when rows with shuffled labels %s', async (_, filesWith) => {
    const { challenge, write } = await withChampion(linear);
    for (const [name, data] of Object.entries(filesWith(withShuffled(houseRows(1200, 2), 'price'))))
      write(name, data);
    const { promoted, reason, comparison } = await challenge(linear);
    // By its score alone it would have won.
    expect(comparison?.challenger).toBeLessThan(comparison?.champion ?? 0);
    expect([promoted, reason]).toEqual([false, expect.stringContaining('labels may be scrambled')]);
  });

  it('promotes a challenger that has learned a real change', async () => {
    const { challenge, write, folder } = await withChampion(linear);
    rmSync(path.join(folder, 'data.csv'));
    write(
      'later.csv',
      houseRows(600, 2).map((row) => ({ ...row, price: 400 - row.price })),
    );
    expect(await challenge(linear)).toMatchObject({ promoted: true });
  });

  it('ends with the best of several runs that finish at once', async () => {
    const { challenge, store } = await withChampion({ ...linear, features: ['noise'] });
    const [, best] = await Promise.all(
      [weak, linear, { ...linear, features: ['size'] }].map((model) => challenge(model)),
    );
    expect((await requireCatalog(store, 'm')).aliases.champion).toBe(best.version);
  });

  it('warns of drift in a small new file, which the old rows would drown', async () => {
    const { challenge, write } = await withChampion(linear);
    write('later.csv', houseRows(100, 2));
    expect(await challenge(linear)).toMatchObject({ codes: [], drift: { size: expect.any(Number) } });

    const random = randomStream(3);
    write(
      'latest.csv',
      houseRows(100, 3).map((row) => ({
        ...row,
        noise: row.noise * 100,
        colour: random() < 0.2 ? 'pink' : row.colour,
      })),
    );
    const { warnings } = await challenge(linear, { promote: 'never' });
    expect(
      warnings.filter(({ code }) => code === 'drift').map(({ message }) => message.split('"')[1]),
    ).toEqual(['colour', 'noise']);
  });
});
