import { describe, expect, it } from 'vitest';
import { chooseFeatures } from '../../shared/features/choose-features.js';
import { columnStats } from '../../shared/table/column-stats.js';
import { cellCounts, scoreFrame } from '../../shared/model/score-frame.js';
import { houseRows, randomStream, withRows } from '../support/training.js';

const rows = houseRows(1000);
const model = (target, learner, rest = {}) => ({ models: [{ target, candidates: [{ learner }], ...rest }] });
const messageOf = ({ warnings }, code) => warnings.find((warning) => warning.code === code)?.message;

it('accounts for every row, also when models miss different labels', async () => {
  const gappy = rows.map((row, i) => ({
    ...row,
    price: i % 10 === 0 ? '' : row.price,
    sold: i % 4 === 0 ? '' : row.sold,
  }));
  const models = [...model('price', 'linear').models, ...model('sold', 'logistic').models];
  const whole = await withRows(gappy).train({ models });
  expect(whole.rows).toMatchObject({ read: 1000, missingLabel: 50, kept: 950 });
  expect(Object.values(whole.models).map(({ rows: { train, test } }) => train + test)).toEqual([900, 750]);

  const { rows: counts } = await withRows(gappy).train({
    models,
    where: 'size > 10',
    sample: { fraction: 0.8, withReplacement: true },
  });
  const { read, rejected, filtered, sampledOut, missingLabel, repeated, kept, train, test } = counts;
  expect(Math.min(filtered, sampledOut, repeated)).toBeGreaterThan(0);
  expect([rejected + filtered + sampledOut + missingLabel + kept - repeated, train + test]).toEqual([
    read,
    kept,
  ]);
});

describe('labels', () => {
  const labelled = (labelOf) =>
    withRows(rows.map(({ size, noise }) => ({ size, y: labelOf(size + noise / 4 > 35) })));

  it.each([
    ['1 as the majority', (large) => Number(large), {}, ['0', '1'], 1],
    ['text', (large) => (large ? 'high' : 'low'), {}, ['high', 'low'], -1],
    ['a declared class', (large) => (large ? 'high' : 'low'), { positiveClass: 'high' }, ['low', 'high'], 1],
    ['numbers, by value', (large) => (large ? 10 : 9), {}, ['9', '10'], 1],
    ['booleans', (large) => large, {}, ['false', 'true'], 1],
    ['a threshold', (large) => (large ? 2.5 : 0.5), { threshold: 0.5 }, ['0', '1'], 1],
  ])('fixes the positive class for %s', async (_, labelOf, rest, classes, sign) => {
    const { model: result } = await labelled(labelOf).train(model('y', 'logistic', rest));
    expect([result.task, result.classes, Math.sign(result.best.coefficients[0].terms.size)]).toEqual([
      'binary',
      classes,
      sign,
    ]);
  });

  it('lets the learner settle whether a few whole values are classes', async () => {
    const { train } = withRows(
      rows.map(({ size, noise }) => ({ noise, size, stars: Math.floor(size / 25) })),
    );
    const tasks = [await train(model('stars', 'random-forest')), await train(model('stars', 'linear'))].map(
      (run) => run.model.task,
    );
    expect(tasks).toEqual(['multiclass', 'regression']);
  });

  it('gives every fold a positive when there are only three', async () => {
    const few = rows.slice(0, 30).map(({ size }, i) => ({ size, y: Number(i < 3) }));
    const { model: result, codes } = await withRows(few).train({
      ...model('y', 'logistic'),
      split: { test: 0 },
    });
    expect(result.best.validation.folds).toHaveLength(3);
    expect(result.best.test.auc).toBeNull();
    expect(codes).toEqual(expect.arrayContaining(['rare-class', 'no-test-rows']));
  });

  it('refuses test data whose classes are spelled differently', async () => {
    const { write, run } = withRows(rows);
    write(
      'held-out.txt',
      rows.map((row) => ({ ...row, colour: `${row.colour}.` })),
    );
    const { error } = await run({ ...model('colour', 'logistic'), split: { testData: 'held-out.txt' } });
    expect(error.message).toContain('In the test rows "colour" is "blue.", "green.", "red."');
  });

  it('counts a row of weight 2 twice, and balances classes on request', async () => {
    const { train } = withRows([1, 0, 0, 0, 1, 0, 0, 0].map((y, i) => ({ x: i >> 2, y, w: 1 + y })));
    const interceptOf = async (rest) =>
      (await train({ ...model('y', 'logistic', { features: ['x'], ...rest }), split: { test: 0 } })).model
        .best.coefficients[0].intercept;
    expect(await interceptOf({})).toBeCloseTo(Math.log(1 / 3), 4);
    expect(await interceptOf({ weight: 'w' })).toBeCloseTo(Math.log(2 / 3), 4);
    expect(await interceptOf({ balance: true })).toBeCloseTo(0, 4);
  });
});

describe('features', () => {
  it('expands dates, and drops constants, identifiers and what the target is computed from', async () => {
    const day = (i) => new Date(Date.UTC(2024, 0, 1 + (i % 200))).toISOString().slice(0, 10);
    const wide = rows.map((row, i) => ({ house_id: i, ref: `r${i}`, rate: 14.62, day: day(i), ...row }));
    const run = await withRows(wide).train({
      derive: { dear: 'price > 150', cents: 'price * 100' },
      ...model('dear', 'logistic', { ignore: ['sold', 'noise'] }),
    });
    expect(run.model.features).toEqual(['day.epoch', 'day.day', 'day.weekday', 'size', 'colour']);
    expect(run.file.inputs.map(({ name }) => name)).toEqual(['day', 'size', 'colour']);
    expect(messageOf(run, 'constant-dropped')).toContain('"rate"');
    expect(messageOf(run, 'identifier-dropped')).toContain('"house_id", "ref"');
    expect(messageOf(run, 'target-source-dropped')).toContain('"price", "cents"');
  });

  it('recovers the coefficients of a formula with an interaction and no intercept', async () => {
    const exact = rows.map(({ size, noise }) => ({
      a: size,
      b: noise,
      y: 2 * size - 3 * noise + 0.5 * size * noise,
    }));
    const { best } = (
      await withRows(exact).train({
        models: [{ formula: 'y ~ a * b + 0', candidates: [{ learner: 'linear' }] }],
      })
    ).model;
    const close = (value) => expect.closeTo(value, 6);
    expect(best.coefficients).toEqual([
      { intercept: 0, terms: { a: close(2), b: close(-3), 'a:b': close(0.5) } },
    ]);
  });

  it('takes numbers with few values as categories, and can drop the rarest level', async () => {
    const coded = rows.map(({ size, price }) => ({
      size,
      zone: Number(size > 50) + Number(size > 90),
      price,
    }));
    const { best } = (
      await withRows(coded).train(model('price', 'linear', { maxCategories: 3, oneHot: 'dropLast' }))
    ).model;
    expect(Object.keys(best.coefficients[0].terms)).toEqual(['size', 'zone=0', 'zone=1']);
  });

  it('leaves out an ignored column even where it is listed', async () => {
    const listed = model('price', 'linear', { features: ['size', 'noise'], ignore: ['noise'] });
    expect((await withRows(rows).train(listed)).model.features).toEqual(['size']);
  });

  it('can split on a value that is too rare for the sample', () => {
    const all = { name: 'flag', type: 'integer', values: Float64Array.of(0, 0, 1) };
    const stats = {
      columns: [columnStats(all, Uint32Array.of(0, 1, 2))],
      sample: { rows: 1, columns: [{ ...all, values: Float64Array.of(0) }] },
    };
    expect(
      chooseFeatures({}, { terms: [['flag']], named: [], categorical: [], monotone: [] }, stats, {
        rows: 3,
        aims: [],
      }).features[0].edges,
    ).toEqual([0.5]);
  });

  it('tells apart more values of a category than one feature holds', async () => {
    const effects = Array.from({ length: 600 }, randomStream(1));
    const zipped = Array.from({ length: 12_000 }, (_, i) => ({ zip: `z${i % 600}`, y: effects[i % 600] }));
    const { model: result, file } = await withRows(zipped).train(model('y', 'linear'));
    expect(result.features).toEqual(['zip', 'zip#2', 'zip#3']);
    expect(result.best.test.r2).toBeGreaterThan(0.999);

    const dictionary = [file.features[2].levels[0], 'new'];
    const scored = scoreFrame(file, {
      rows: 2,
      columns: [{ name: 'zip', type: 'text', codes: Int32Array.of(0, 1), dictionary }],
    });
    expect(cellCounts(file, scored).unseen).toEqual({ zip: 1 });
  });

  it('stops if a file lacks a column that the recipe names, and not for a default feature', async () => {
    const { write, run } = withRows(rows);
    write(
      'older.csv',
      rows.slice(0, 50).map(({ size, price }) => ({ size, price })),
    );
    expect((await run(model('price', 'linear', { features: ['noise'] }))).error.message).toContain(
      'absent from older.csv',
    );
    expect((await run(model('price', 'linear'))).status).toBe('succeeded');
  });

  it.each([
    [model('prise', 'linear'), 'models[0].target: there is no column "prise". Did you mean "price"?'],
    [
      model('price', 'linear', { features: ['color'] }),
      'models[0].features: there is no column "color". Did you mean "colour"?',
    ],
    [model('colour', 'linear'), 'linear does not apply, as "colour" is a multiclass target'],
    [{ ...model('price', 'linear'), where: 'size > 1000' }, '"where" keeps none of the 1000 rows'],
    [{ ...model('sold', 'logistic'), where: "colour = 'red' AND size < 5" }, 'so there is nothing to learn'],
  ])('refuses a recipe that does not suit the table: %j', async (recipe, message) => {
    expect((await withRows(rows).run(recipe)).error).toMatchObject({
      userError: true,
      message: expect.stringContaining(message),
    });
  });
});

describe('folds', () => {
  it('by group do not reward remembering a group', async () => {
    const levels = Array.from({ length: 40 }, randomStream(3));
    const { train } = withRows(
      rows.map(({ noise }, i) => ({
        person: `p${i % 40}`,
        badge: `b${i % 40}`,
        y: 100 * levels[i % 40] + noise / 100,
      })),
    );
    const recipe = model('y', 'random-forest', { features: ['badge'], metric: 'r2' });
    const [mixed, grouped] = [
      await train(recipe),
      await train({ ...recipe, validation: { by: 'group', column: 'person' } }),
    ];
    expect(Math.min(mixed.model.best.validation.mean, mixed.model.best.test.r2)).toBeGreaterThan(0.9);
    expect(Math.max(grouped.model.best.validation.mean, grouped.model.best.test.r2)).toBeLessThan(0.1);
  });

  const days = rows.map(({ noise }, i) => ({
    day: new Date(Date.UTC(2020, 0, 1 + i)).toISOString().slice(0, 10),
    noise,
    part: i < 100 ? 'a' : 'b',
    y: i,
  }));

  it('forward in time validate on later rows, and test on the latest', async () => {
    const { model: result } = await withRows(days).train({
      ...model('y', 'baseline', { metric: 'mae' }),
      validation: { by: 'time', column: 'day', folds: 2 },
    });
    // Thirds of the first 750 days; the mean of the earlier days misses the later ones by the gap between their middles.
    expect([result.best.validation.folds, result.best.test.mae]).toEqual([[250, 375], 500]);
  });

  it('forward in time give every period a value, however many rows tie on the last', async () => {
    const years = rows.map(({ noise }, i) => ({
      year: 2020 + Math.min(3, Math.floor(i / 100)),
      noise,
      y: i,
    }));
    const recipe = {
      ...model('y', 'baseline', { metric: 'mae' }),
      validation: { by: 'time', column: 'year', folds: 2 },
    };
    const { model: result } = await withRows(years).train(recipe);
    expect([result.rows.test, result.best.validation.folds]).toEqual([700, [100, 150]]);
  });

  it('keep the copies of a resampled row together', async () => {
    const deep = { learner: 'random-forest', params: { numTrees: 1, maxDepth: 25, maxBins: 255 } };
    const recipe = {
      sample: { fraction: 3, withReplacement: true },
      models: [{ target: 'noise', metric: 'r2', candidates: [deep] }],
    };
    expect((await withRows(rows).train(recipe)).model.best.validation.mean).toBeLessThan(0);
  });

  it('from a column need not be in the test data', async () => {
    const { write, train } = withRows(days);
    write(
      'held-out.txt',
      days.slice(0, 50).map(({ day, noise, y }) => ({ day, noise, y })),
    );
    const recipe = {
      ...model('y', 'linear'),
      split: { testData: 'held-out.txt' },
      validation: { by: 'column', column: 'part' },
    };
    expect((await train(recipe)).model.best.test.rmse).toBeCloseTo(0, 4);
  });

  it('that lack a class fail the run with that cause, also where the baseline is listed', async () => {
    const sorted = withRows(days.map(({ noise, part, y }) => ({ noise, part, y: Number(y > 500) })));
    const { error } = await sorted.run({
      ...model('y', 'baseline'),
      validation: { by: 'column', column: 'part' },
    });
    expect(error.message).toContain('auc is undefined on fold 1');
  });

  it('from a column are its values', async () => {
    const { model: result } = await withRows(days).train({
      ...model('y', 'baseline', { metric: 'mae' }),
      split: { test: 0 },
      validation: { by: 'column', column: 'part' },
    });
    expect([result.best.validation.folds, result.features.includes('part')]).toEqual([[500, 500], false]);
  });

  it('see only the rolling window, which moves without parsing old files again', async () => {
    const { write, train } = withRows(days.slice(0, 900));
    const recipe = { ...model('y', 'baseline'), split: { test: 0 }, window: { column: 'day', days: 200 } };
    expect((await train(recipe)).rows).toMatchObject({ kept: 200, filtered: 700 });
    write('later.csv', days.slice(900));
    const { rows: counts, partitions, model: result } = await train(recipe);
    expect([counts.kept, partitions.reused, result.best.coefficients[0].intercept]).toEqual([200, 1, 899.5]);
  });

  it('blame the window, not the filter, when no row has its date', async () => {
    const derive = { never: 'CASE WHEN y < 0 THEN day END' };
    const recipe = { ...model('y', 'baseline'), derive, window: { column: 'never', days: 200 } };
    expect((await withRows(days).run(recipe)).error.message).toMatch(/^window.column: "never" is empty/);
  });
});

describe('warnings', () => {
  it('stay quiet on a sound run', async () => {
    expect((await withRows(rows).train(model('sold', 'logistic'))).warnings).toEqual([]);
  });

  it('name a category that settles the label', async () => {
    const trips = rows.map(({ size, noise }, i) => ({
      fare: size,
      paid: i % 2 ? 'card' : 'cash',
      tipped: Number(i % 2 === 1 && noise > 3),
    }));
    expect(
      messageOf(await withRows(trips).train(model('tipped', 'logistic')), 'feature-settles-label'),
    ).toMatch(/^"paid" alone predicts "tipped" with an AUC of 0\.9/);
  });

  it('name a total that gives the target away, though some totals are off', async () => {
    const trips = rows.map(({ size, noise, price }, i) => ({
      fare: price,
      miles: noise,
      tip: size / 10,
      total: price + size / 10 + (i % 9 === 0 ? 2.5 : 0),
    }));
    expect(
      messageOf(await withRows(trips).train(model('tip', 'linear')), 'target-rebuilt-from-features'),
    ).toContain('from "fare", "total".');
  });

  it('tell of a winner that is no better than the baseline, at the edge of its grid, or not converged', async () => {
    const { train } = withRows(rows);
    expect((await train(model('noise', 'linear'))).codes).toEqual(['no-better-than-baseline']);
    const grid = (values) => ({
      models: [{ target: 'sold', metric: 'logLoss', candidates: [{ learner: 'logistic', grid: values }] }],
    });
    expect(messageOf(await train(grid({ regParam: [1, 10] })), 'grid-edge')).toContain('regParam below 1');
    expect((await train(grid({ regParam: [0, 10] }))).codes).toEqual([]);
    expect((await train(grid({ maxIter: [1] }))).codes).toContain('not-converged');
  });
});
