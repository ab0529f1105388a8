import { rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { moveAlias } from '../../shared/registry/aliases.js';
import { requireCatalog } from '../../shared/registry/catalog.js';
import { trainingRowsPath } from '../../shared/registry/training-rows.js';
import { updateDocument } from '../../shared/storage/documents.js';
import { houseRows, randomStream, withRows } from '../support/training.js';

vi.mock('../../shared/report/run-report.js', () => ({ renderRunReport: async () => '' }));

const features = ['size', 'colour', 'noise'];
const recipeFor = (model = {}, recipe = {}) => ({
  validation: { holdout: 0.25 },
  ...recipe,
  models: [{ target: 'price', features, candidates: [{ learner: 'linear' }], ...model }],
});
const sold = { target: 'sold', candidates: [{ learner: 'logistic' }] };
const month = (seed, change: (row) => object = () => ({})) =>
  houseRows(400, seed).map((row) => ({ ...row, ...change(row) }));
const inCents = ({ price }) => ({ price: 100 * price });
const messageOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code)?.message;

describe('the target-drift gate', () => {
  it.each([
    [
      'in cents',
      {},
      inCents,
      /"price" is typically \d{5} in the new rows of march.csv, against \d{3} before/,
    ],
    ['all zeros', {}, () => ({ price: 0 }), /"price" is 0 on all of the new rows of march.csv/],
    ['without a class', sold, () => ({ sold: 'no' }), /"sold" is "yes" on none of the new rows of march.csv/],
  ])('holds a month that is %s, also once a good one has followed', async (_, model, change, finding) => {
    const { train, write, store } = withRows(month(1));
    await train(recipeFor(model));
    write('march.csv', month(3, change));
    write('april.csv', month(4));
    const result = await train(recipeFor(model));
    expect(result.model.promotion).toMatchObject({ promoted: false, held: 'target-drift' });
    expect(result.model.promotion.reason).toMatch(finding);
    expect(result.model.promotion.reason).not.toContain('april');
    expect(messageOf(result, 'target-drift')).toMatch(finding);
    const { aliases, versions } = await requireCatalog(store, 'm');
    expect([aliases.champion, versions[1].decisions[0].held]).toEqual([1, 'target-drift']);
  });

  it('finds bad rows that were appended to the one file, and lets doubled prices pass', async () => {
    const { train, write } = withRows(month(1));
    await train(recipeFor());
    write('data.csv', [...month(1), ...month(2, inCents).slice(0, 60)]);
    expect((await train(recipeFor())).model.promotion.held).toBe('target-drift');
    write('data.csv', [...month(1), ...month(2, ({ price }) => ({ price: 2 * price }))]);
    expect((await train(recipeFor())).model.promotion).toMatchObject({ promoted: true });
  });

  it('guards a champion that was stored without a profile of its target', async () => {
    const { train, write, store, folder } = withRows(month(1));
    const { file } = await train(recipeFor());
    await updateDocument(store, trainingRowsPath('m', file.lineage.trainingRows), (stored) => ({
      ...stored,
      target: undefined,
    }));
    rmSync(path.join(folder, 'data.csv'));
    write('march.csv', month(3, inCents));
    expect((await train(recipeFor())).model.promotion).toMatchObject({
      held: 'target-drift',
      reason: expect.stringContaining('"price" averages'),
    });
  });

  it('does not hold the same move again once a person has accepted it', async () => {
    const { train, write, store } = withRows(houseRows(3000));
    const unsold = () => ({ sold: 'no' });
    await train(recipeFor(sold));
    write('march.csv', month(3, unsold));
    expect((await train(recipeFor(sold))).model.promotion.held).toBe('target-drift');
    await moveAlias(store, { name: 'm', alias: 'champion', by: 'tester' }, 2);
    write('april.csv', month(4, unsold));
    expect((await train(recipeFor(sold))).codes).not.toContain('target-drift');
  });

  it('says what promote: always has let through', async () => {
    const { train, write } = withRows(month(1));
    await train(recipeFor());
    write('march.csv', month(3, inCents));
    const result = await train(recipeFor({}, { promote: 'always' }));
    expect(result.model.promotion).toMatchObject({ promoted: true, despite: 'target-drift' });
    expect(result.codes).toContain('target-drift');
  });
});

describe('the baseline gate', () => {
  const overfitted = (maxDepth) => ({
    features: ['noise'],
    candidates: [
      { learner: 'random-forest', params: { numTrees: 1, maxDepth, maxBins: 255, bootstrap: false } },
    ],
  });

  it('crowns a first version that loses, saying so, and holds a better one that still loses', async () => {
    const { train, store } = withRows(houseRows(800));
    const first = await train(recipeFor(overfitted(30)));
    expect(first.model.promotion).toMatchObject({ promoted: true, despite: 'worse-than-baseline' });
    expect(first.codes).toContain('worse-than-baseline');
    expect((await requireCatalog(store, 'm')).versions[0].decisions[0].despite).toBe('worse-than-baseline');

    const { promotion } = (await train(recipeFor(overfitted(6)))).model;
    expect(promotion.comparison.challenger).toBeLessThan(0.99 * promotion.comparison.champion);
    expect(promotion).toMatchObject({ promoted: false, held: 'worse-than-baseline' });
    const good = (await train(recipeFor())).model.promotion;
    expect([good.promoted, good.despite]).toEqual([true, undefined]);
  });
});

describe('a challenger that is no better', () => {
  it('is not held, and says when the champion uses a column that the recipe now ignores', async () => {
    const random = randomStream(5);
    const { train } = withRows(month(1, ({ price }) => ({ invoice: price + 20 * random() })));
    await train(recipeFor({ features: undefined, ignore: ['sold'] }));
    const result = await train(recipeFor({ features: undefined, ignore: ['sold', 'invoice'] }));
    expect([result.model.promotion.promoted, result.model.promotion.held]).toEqual([false, undefined]);
    expect(result.model.promotion.reason).toContain('Version 1 uses "invoice", which this recipe leaves out');
    expect(result.codes).toContain('champion-may-leak');
  });

  it('is promoted when it brings an interval that the recipe now asks for', async () => {
    const { train } = withRows(month(1));
    await train(recipeFor());
    const { promotion } = (await train(recipeFor({ interval: 0.9 }))).model;
    expect(promotion.comparison.challenger).toBe(promotion.comparison.champion);
    expect(promotion.promoted).toBe(true);
  });
});

it('names the segment on which a better challenger has become worse', async () => {
  const random = randomStream(2);
  const rows = Array.from({ length: 1600 }, (_, i) => {
    const [a, b, shop] = [random(), random(), i % 5 === 0 ? 'north' : 'south'];
    return { a, b, shop, price: 10 * (shop === 'north' ? a : b) + random() };
  });
  const { train } = withRows(rows);
  await train(recipeFor({ features: ['a'] }));
  const { promotion } = (await train(recipeFor({ features: ['b'], segments: ['shop'] }))).model;
  expect(promotion.promoted).toBe(true);
  expect(promotion.reason).toMatch(/clearly worse where "shop" is north \([\d.]+ against [\d.]+\)\.$/);
});

it('counts the rows without a label for each model', async () => {
  const rows = houseRows(300).map((row, i) => ({
    ...row,
    price: i < 30 ? '' : row.price,
    sold: i < 10 ? '' : row.sold,
  }));
  const [price] = recipeFor().models;
  const models = [
    { ...price, name: 'price' },
    { ...price, ...sold, name: 'sold' },
  ];
  const result = await withRows(rows).train({ models });
  expect(Object.values(result.models).map((model) => model.rows.unlabelled)).toEqual([30, 10]);
  expect([result.rows.missingLabel, result.file.lineage.rows.unlabelled]).toEqual([10, 30]);
});
