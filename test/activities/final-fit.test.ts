import { describe, expect, it, vi } from 'vitest';
import { predictFrame } from '../../shared/model/score-frame.js';
import { essence, houseRows, randomStream, withRows } from '../support/training.js';

vi.mock('../../shared/report/run-report.js', () => ({ renderRunReport: async () => '' }));

const DAY = 86_400_000;
const dayOf = (index) => new Date(Date.UTC(2023, 0, 1) + index * DAY).toISOString().slice(0, 10);
const trees = [{ learner: 'newton-boost', params: { maxIter: 20, stepSize: 0.3, maxDepth: 3 } }];
const linear = [{ learner: 'linear' }];
const byTime = { by: 'time', column: 'day', folds: 2 };

/** Three rows a day, of `level(day) + 3x` and noise. */
function daily(from, to, level) {
  const random = randomStream(from + 1);
  return Array.from({ length: 3 * (to - from) }, (_, i) => {
    const [day, x] = [from + Math.floor(i / 3), random()];
    return { day: dayOf(day), x, y: level(day) + 3 * x + random() };
  });
}

function answer(model, day) {
  const columns = [
    { name: 'day', type: 'date', values: Float64Array.of(Date.parse(dayOf(day))) },
    { name: 'x', type: 'number', values: Float64Array.of(0.5) },
  ];
  return predictFrame(model, { rows: 1, columns }).outputs;
}

describe('finalFit: all', () => {
  it('learns a level that only the test rows have, and keeps the tested scores', async () => {
    const { train } = withRows(daily(0, 200, (day) => (day < 170 ? 10 : 30)));
    const recipe = { validation: byTime, models: [{ target: 'y', candidates: trees }] };
    const tested = await train(recipe);
    expect(answer(tested.file, 201).prediction[0]).toBeCloseTo(12, -0.5);
    expect(tested.codes).toContain('test-much-worse');
    expect(tested.warnings.find(({ code }) => code === 'newest-rows-unlearned').message).toContain(
      `after ${dayOf(149)} and up to ${dayOf(199)}`,
    );

    const final = await train({ ...recipe, finalFit: 'all' });
    expect(answer(final.file, 201).prediction[0]).toBeCloseTo(32, -0.5);
    expect(final.model).toMatchObject({ version: 2, finalFit: { rows: 600 }, promotion: { promoted: true } });
    expect([final.file.metrics, final.model.rows]).toEqual([tested.file.metrics, tested.model.rows]);
    expect(final.codes).not.toContain('newest-rows-unlearned');
    expect((await train({ ...recipe, finalFit: 'all' })).model.version).toBe(2);
  });

  it('searches again when the automatic winner is a line and the newest rows take a step', async () => {
    const { train } = withRows(daily(0, 100, (day) => (day < 78 ? 10 : 30)));
    const validation = { by: 'time', column: 'day', holdout: 0.12 };
    const result = await train({ finalFit: 'all', validation, models: [{ target: 'y', effort: 'quick' }] });
    expect(result.codes).toEqual(expect.arrayContaining(['test-much-worse', 'searched-again']));
    expect(answer(result.file, 101).prediction[0]).toBeCloseTo(32, -0.5);
    expect(result.file.metrics.validation).toEqual(result.model.best.validation);
  });

  const houses = (features, recipe = {}) => ({
    finalFit: 'all',
    validation: { holdout: 0.25 },
    ...recipe,
    models: [{ target: 'price', features, candidates: linear }],
  });

  it('gives the model of a run without test rows, at any partition size', async () => {
    const rows = houseRows(600);
    const final = await withRows(rows).train(houses(['size', 'colour']));
    const whole = await withRows(rows).train(houses(['size', 'colour'], { split: { test: 0 } }));
    expect([final.file.fitted, final.file.features]).toEqual([whole.file.fitted, whole.file.features]);
    expect(whole.file.lineage.finalFit).toBeUndefined();
    const cut = await withRows(rows).train(houses(['size', 'colour']), {
      settings: { partitionBytes: 4096 },
    });
    expect(cut.partitions.total).toBeGreaterThan(2);
    expect(essence(cut)).toEqual(essence(final));
  });

  it.each(['all', 'train'])(
    'lets a better recipe with finalFit: %s win on the same data',
    async (finalFit) => {
      const { train } = withRows(houseRows(600));
      const memorizer = [
        { learner: 'random-forest', params: { numTrees: 1, maxDepth: 30, bootstrap: false } },
      ];
      const recipe = houses(['size', 'colour', 'noise']);
      const first = await train({ ...recipe, models: [{ ...recipe.models[0], candidates: memorizer }] });
      const { promotion } = (await train({ ...recipe, finalFit })).model;
      expect(promotion).toMatchObject({
        promoted: true,
        comparison: { champion: first.model.best.test.rmse },
      });
      expect((await train(houses(['colour']))).model.promotion).toMatchObject({
        promoted: false,
        reason: expect.stringContaining('no better'),
      });
    },
  );

  it('keeps promoting month after month while the level grows', async () => {
    const level = (day) => 10 + day / 100;
    const { train, write } = withRows(daily(0, 300, level));
    const recipe = { finalFit: 'all', validation: byTime, models: [{ target: 'y', candidates: trees }] };
    await train(recipe);
    for (const start of [300, 330, 360]) {
      write(`from-${start}.csv`, daily(start, start + 30, level));
      expect((await train(recipe)).model.promotion).toMatchObject({ promoted: true });
    }
    // This one would be used as it was tested, and has not seen the months that the champion has.
    write('from-390.csv', daily(390, 430, level));
    expect((await train({ ...recipe, finalFit: 'train' })).model.promotion.promoted).toBe(false);
  });

  it('keeps the classes and the threshold of the tested fit', async () => {
    const rows = houseRows(600).map((row, i) => ({
      ...row,
      late: i >= 500,
      sold: i >= 595 ? 'maybe' : row.sold,
    }));
    const model = {
      target: 'sold',
      features: ['size'],
      decision: { recall: 0.9 },
      candidates: [{ learner: 'logistic' }],
    };
    const { train } = withRows(rows);
    const tested = await train({ split: { testWhere: 'late' }, models: [model] });
    const final = await train({ split: { testWhere: 'late' }, finalFit: 'all', models: [model] });
    expect(final.model).toMatchObject({ classes: ['no', 'yes'], finalFit: { rows: 595 } });
    expect(final.file.outputs).toEqual({ decision: tested.file.outputs.decision });
  });

  it('carries an interval over to other levels and bin edges', async () => {
    const random = randomStream(4);
    // The calm shop is the commonest level in training, and the wild one in all rows.
    const rows = Array.from({ length: 2400 }, (_, i) => {
      const [x, shop] = [random(), i >= 1500 || i % 3 === 0 ? 'wild' : 'calm'];
      return { x, shop, late: i >= 1500, y: 5 * x + (shop === 'wild' ? 10 : 1) * (random() - 0.5) };
    });
    const models = [{ target: 'y', features: ['x', 'shop'], interval: 0.9, candidates: linear }];
    const { file } = await withRows(rows).train({ split: { testWhere: 'late' }, finalFit: 'all', models });
    expect(file.features[1].levels).toEqual(['wild', 'calm']);
    const columns = [
      { name: 'x', type: 'number', values: Float64Array.of(0.5, 0.5) },
      { name: 'shop', type: 'text', codes: Int32Array.of(0, 1), dictionary: ['calm', 'wild'] },
    ];
    const { lower, upper } = predictFrame(file, { rows: 2, columns }).outputs;
    expect(upper[0] - lower[0]).toBeLessThan(2);
    expect(upper[1] - lower[1]).toBeGreaterThan(7);
  });
});
