import { describe, expect, it } from 'vitest';
import { readActivities } from '../../shared/runs/progress.js';
import { essence, houseRows, randomStream, withRows } from '../support/training.js';

const rows = houseRows(1200);
const price = (rest) => ({ models: [{ target: 'price', ignore: ['sold'], ...rest }] });
const diverging = { learner: 'linear-sgd', params: { stepSize: 1e6 } };

describe('a failed combination', () => {
  it('is listed and cannot win', async () => {
    const { model, trials, codes } = await withRows(rows).train(
      price({ candidates: [diverging, { learner: 'linear' }] }),
    );
    expect(model.leaderboard.map(({ learner, status }) => [learner, status])).toEqual([
      ['linear', 'succeeded'],
      ['baseline', 'succeeded'],
      ['linear-sgd', 'failed'],
    ]);
    expect([model.best.learner, trials.failed]).toEqual(['linear', 3]);
    expect(codes).toContain('trials-failed');
  });

  it('fails the run if it is the only one, and no model of the run is published', async () => {
    const { store, run } = withRows(rows);
    const models = [
      { target: 'sold', candidates: [{ learner: 'logistic' }] },
      ...price({ candidates: [diverging] }).models,
    ];
    const { status, error } = await run({ models });
    expect([status, error.code]).toEqual(['failed', 'all-trials-failed']);
    expect(error.message).toMatch(/nothing was published.*stepSize/);
    expect(await store.list('models/')).toEqual([]);
  });
});

it('halves the field on growing shares of the rows', async () => {
  const candidates = [{ learner: 'linear', grid: { regParam: [0, 1, 2, 4, 8, 16, 32, 64, 128, 256] } }];
  const { model, trials } = await withRows(houseRows(8000)).train(price({ candidates, search: 'halving' }));
  const shares = model.leaderboard
    .filter(({ learner }) => learner === 'linear')
    .map(({ rowShare }) => Math.round(1 / rowShare));
  expect(shares).toEqual([1, 1, 3, 3, 9, 9, 9, 9, 9, 9]);
  expect([model.best.params, trials.total]).toEqual([{ regParam: 0 }, 3 * (10 + 4 + 2)]);
});

it('refits for as many rounds as early stopping chose, on all rows', async () => {
  const params = { maxIter: 2000, stepSize: 0.3, earlyStoppingRounds: 5 };
  const { file } = await withRows(rows).train(price({ candidates: [{ learner: 'newton-boost', params }] }));
  expect(file.params.maxIter).toBeGreaterThan(3);
  expect(file.params.maxIter).toBeLessThan(60);
  expect(file.params.earlyStoppingRounds).toBeFalsy();
});

it('averages the fold models that the trials left, with no refit', async () => {
  const { store, train } = withRows(rows);
  const { file, runId, model } = await train(price({ candidates: [{ learner: 'gbt' }], averageFolds: true }));
  expect(file.fitted.members.map(({ weight }) => weight)).toEqual([1 / 3, 1 / 3, 1 / 3]);
  expect(new Set(file.fitted.members.map((member) => JSON.stringify(member))).size).toBe(3);
  expect((await readActivities(store, runId)).map(({ label }) => label)).not.toContain('m: gbt');
  const refitted = await train(price({ candidates: [{ learner: 'gbt' }] }));
  expect(model.best.validation).toEqual(refitted.model.best.validation);
  expect(model.best.test.rmse).toBeLessThan(refitted.model.best.test.rmse);
});

it('returns a model when the budget is spent at once, and keeps nothing of it for a later run', async () => {
  const { train } = withRows(rows);
  const sweep = price({ candidates: [{ learner: 'gbt', grid: { maxDepth: [2, 3] } }] });
  const hurried = await train({ ...sweep, budget: 0.001 });
  expect(hurried.codes).toEqual(expect.arrayContaining(['budget-reached', 'refit-cut-short']));
  expect(hurried.model.leaderboard.at(-1)).toMatchObject({ params: { maxDepth: 3 }, status: 'skipped' });
  expect(essence(await train(sweep))).toEqual(essence(await withRows(rows).train(sweep)));
});

describe('a fit that would not fit in memory', () => {
  const large = price({ candidates: [{ learner: 'linear-sgd' }] });
  const settings = { workerMemoryBytes: 3 * 2 ** 20 };
  const { run, train } = withRows(houseRows(60_000));

  it('is refused before any trial, with a sample that does fit', async () => {
    const { error } = await run(large, { settings });
    const [, sample] = /Set "sample: ([\d.]+)" or "sample: auto"/.exec(error.message);
    expect((await train({ ...large, sample: Number(sample) }, { settings })).rows.train).toBeLessThan(45_000);
  });

  it('takes that sample under "sample: auto"', async () => {
    const { codes, model, rows: counts } = await train({ ...large, sample: 'auto' }, { settings });
    expect(codes).toContain('sampled-to-fit');
    expect(model.rows.train).toBeLessThan(counts.train);
  });

  it('is no obstacle to linear, which never holds the rows', async () => {
    expect(
      (await train(price({ candidates: [{ learner: 'linear' }] }), { settings })).model.best.test.r2,
    ).toBeGreaterThan(0.85);
  });
});

describe('automatic search', () => {
  const small = rows.slice(0, 400);
  const learnersOf = ({ model }) => new Set(model.leaderboard.map(({ learner }) => learner));

  it('tries linear, forest and boosted models when quick, and is deterministic', async () => {
    const quick = { models: [{ target: 'price', effort: 'quick' }] };
    const [first, second] = [
      await withRows(rows).train(quick),
      await withRows(rows).train(quick, { shuffleSeed: 1 }),
    ];
    expect(learnersOf(first)).toEqual(
      new Set(['linear', 'random-forest', 'newton-boost', 'blend', 'baseline']),
    );
    // The noise alone has a deviation of 60 / sqrt(12) = 17.3.
    expect(first.model.best.test.rmse).toBeLessThan(19.5);
    expect(essence(second)).toEqual(essence(first));
  });

  it('adds extra trees and a network by default, and publishes their blend', async () => {
    const run = await withRows(small).train({ target: 'price' });
    expect(learnersOf(run)).toEqual(
      new Set(['linear', 'extra-trees', 'neural-net', 'newton-boost', 'blend', 'baseline']),
    );
    expect([run.model.best.learner, run.model.leaderboard[0].learner]).toEqual(['blend', 'blend']);
  });

  it('fits the loss that the metric asks for, with learners that keep a constraint', async () => {
    const run = await withRows(small).train(price({ metric: 'mae', monotone: { size: 'increasing' } }));
    const boosts = run.model.leaderboard.filter(({ learner }) => learner === 'newton-boost');
    expect(new Set(boosts.map(({ params }) => params.lossType))).toEqual(new Set(['absolute']));
    expect([...learnersOf(run)].filter((name) => /forest|extra|net/.test(name))).toEqual([]);
  });

  it('shrinks a candidate that a worker cannot hold, and says so', async () => {
    const run = await withRows(small).train(price({}), { settings: { workerMemoryBytes: 12 * 2 ** 20 } });
    expect(run.warnings).toContainEqual({
      code: 'candidates-shrunk',
      message: expect.stringContaining('newton-boost on a sample'),
    });
    expect(run.model.best.test.r2).toBeGreaterThan(0.8);
  });

  it('gives a model or a clear message for tables of 2 to 30 rows', async () => {
    const random = randomStream(1);
    const trained = new Set();
    for (let size = 2; size <= 30; size++) {
      const target = ['price', 'sold', 'colour'][size % 3];
      const table = houseRows(size, size);
      const { status, error } = await withRows(table).run({ target, seed: Math.floor(random() * 1e6) });
      // With so many rows of each class, the split is sure enough to leave some to train on.
      const rowsLike = (row) => table.filter((other) => other[target] === row[target]).length;
      if (target === 'price' ? size > 6 : size > 12 && table.every((row) => rowsLike(row) >= 5)) {
        expect(status, `${target} on ${size} rows`).toBe('succeeded');
        trained.add(target);
      } else if (error) {
        expect(['no-rows', 'too-few-rows', 'bad-target', 'unseen-classes']).toContain(error.code);
      }
    }
    expect(trained).toEqual(new Set(['price', 'sold', 'colour']));
  });
});
