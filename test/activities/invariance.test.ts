import { cpSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { readActivities } from '../../shared/runs/progress.js';
import { readDocument } from '../../shared/storage/documents.js';
import { essence, houseRows, withRows, workspace } from '../support/training.js';

const rows = houseRows(3000);
const recipe = {
  derive: { large: 'size > 50' },
  where: 'noise < 95',
  sample: 0.9,
  models: [
    {
      target: 'price',
      blend: true,
      candidates: [
        { learner: 'linear', grid: { regParam: [0, 0.1] } },
        { learner: 'random-forest', grid: { maxDepth: [2, 4], numTrees: [3, 6] } },
        { learner: 'gbt', grid: { maxIter: [3, 6] } },
      ],
    },
    {
      target: 'sold',
      candidates: [
        { learner: 'logistic' },
        { learner: 'newton-boost', params: { maxIter: 8, subsamplingRate: 0.8 } },
      ],
    },
  ],
};

describe('the result is the same', () => {
  let expected;
  beforeAll(async () => {
    expected = essence(await withRows(rows).train(recipe));
  });

  it.each([
    ['with one worker thread', { threads: true, settings: { workers: 1 } }],
    ['with two worker threads', { threads: true, settings: { workers: 2 } }],
    ['with small partitions', { settings: { partitionBytes: 7000 } }],
    ['in shuffled order', { shuffleSeed: 5, settings: { partitionBytes: 20_000 } }],
    ['when every fit must checkpoint after each step', { settings: { activitySeconds: 1e-9 } }],
  ])('%s', async (_, options) => {
    expect(essence(await withRows(rows).train(recipe, options))).toEqual(expected);
  });

  it('in what a version remembers of its rows, when every partition takes an activity', async () => {
    const filterWith = async (settings) => {
      const { store, train } = withRows(rows);
      await train({ models: [{ target: 'price', candidates: [{ learner: 'baseline' }] }] }, { settings });
      const [{ path: stored }] = await store.list('models/m/training-rows/');
      return (await readDocument(store, stored)).filter;
    };
    expect(await filterWith({ partitionBytes: 20_000, activitySeconds: 1e-9 })).toBe(await filterWith({}));
  });

  it('when a slow machine cuts the refit of a forest into parts', async () => {
    const candidates = [{ learner: 'random-forest', params: { numTrees: 4, maxDepth: 3 } }];
    const forest = { models: [{ target: 'price', candidates }] };
    const [fast, slow] = [withRows(rows), withRows(rows)];
    const whole = await fast.train(forest, { settings: { workers: 1 } });
    let now = Date.now();
    const slowClock = vi.spyOn(Date, 'now').mockImplementation(() => (now += 500));
    const inParts = await slow.train(forest).finally(() => slowClock.mockRestore());
    expect(essence(inParts)).toEqual(essence(whole));
    const refits = async ({ store }, { runId }) =>
      (await readActivities(store, runId)).filter(({ label }) => /^m: random-forest(, part.*)?$/.test(label));
    expect(await refits(fast, whole)).toHaveLength(1);
    expect((await refits(slow, inParts)).length).toBeGreaterThan(1);
  });

  it('when trials share their fits, from fewer activities', async () => {
    const { store, train } = withRows(rows);
    const result = await train({ ...recipe, sweep: { share: true } });
    expect(essence(result)).toEqual(expected);
    const fits = (await readActivities(store, result.runId)).filter(({ label }) => /, fold \d$/.test(label));
    expect([result.trials.total, fits.length]).toEqual([30, 24]);
  });

  it('from Parquet', async () => {
    const { folder, train } = withRows(rows);
    const connection = await (
      await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })
    ).connect();
    const [from, to] = ['data.csv', 'other-name.parquet'].map((name) => path.join(folder, name));
    await connection.run(`COPY (FROM read_csv('${from}', types = {sold: 'VARCHAR'})) TO '${to}'`);
    expect(essence(await train({ ...recipe, data: '*.parquet' }))).toEqual(expected);
  });
});

it('builds the same models from a table of several blocks, in small partitions and short activities', async () => {
  const many = Array.from({ length: 290_000 }, (_, row) => ({
    x: row % 997,
    y: Number((row % 997) + (row % 301) > 1100),
  }));
  const large = {
    split: { test: 0.05 },
    models: [
      { name: 'class', target: 'y', candidates: [{ learner: 'gbt', params: { maxIter: 1 } }] },
      { name: 'number', target: 'y', task: 'regression', candidates: [{ learner: 'linear' }] },
    ],
  };
  const whole = await withRows(many).train(large);
  const { store, train } = withRows(many);
  const cut = await train(large, { settings: { partitionBytes: 600_000, activitySeconds: 1e-9 } });
  expect(cut.partitions.total).toBeGreaterThan(whole.partitions.total);
  expect(essence(cut)).toEqual(essence(whole));

  // Each activity got through one partition or block.
  const labels = (await readActivities(store, cut.runId)).map(({ label }) => label);
  for (const work of ['class: score the test rows', 'class: fingerprint the rows'])
    expect(labels.filter((label) => label === work).length).toBeGreaterThanOrEqual(cut.partitions.total);
  expect(labels.filter((label) => label === 'number: linear, fold 1').length).toBeGreaterThan(1);
});

describe('reuse', () => {
  const sweep = (maxDepth) => ({
    models: [
      {
        target: 'price',
        candidates: [{ learner: 'random-forest', params: { numTrees: 2 }, grid: { maxDepth } }],
      },
    ],
  });

  it('runs only the new trials of a widened grid, and none when nothing changed', async () => {
    const { train } = withRows(rows);
    expect((await train(sweep([2, 3]))).trials).toEqual({ total: 6, reused: 0, failed: 0 });
    const wider = await train(sweep([2, 3, 4]));
    expect(wider.trials).toEqual({ total: 9, reused: 6, failed: 0 });
    const again = await train(sweep([2, 3, 4]));
    expect([again.trials.reused, again.model.version]).toEqual([9, wider.model.version]);
  });

  it('parses only a new file, and keeps the test rows of the old one', async () => {
    const [both, alone] = [withRows(rows), workspace()];
    const first = await both.train(sweep([2]));
    for (const space of [both, alone]) space.write('added.csv', houseRows(500, 2));
    const [together, added] = [await both.train(sweep([2])), await alone.train(sweep([2]))];
    expect(together.partitions).toEqual({ total: 2, reused: 1 });
    expect(together.trials.reused).toBe(0);
    expect(together.rows.test).toBe(first.rows.test + added.rows.test);
  });

  let fromScratch;
  beforeAll(async () => {
    fromScratch = essence(await withRows(rows.slice(0, 300)).train(sweep([2, 3])));
  });

  it('survives the loss of any one folder of the cache, or of all of it', async () => {
    const { folder, train } = withRows(rows.slice(0, 300));
    await train(sweep([2]));
    const [cache, kept] = [path.join(folder, 'store', 'cache'), path.join(folder, 'kept')];
    cpSync(cache, kept, { recursive: true });
    const parts = readdirSync(cache);
    expect(parts.length).toBeGreaterThan(5);
    for (const part of [...parts, '']) {
      rmSync(cache, { recursive: true });
      cpSync(kept, cache, { recursive: true });
      rmSync(path.join(cache, part), { recursive: true });
      expect(essence(await train(sweep([2, 3]))), part).toEqual(fromScratch);
    }
  });
});

it('learns nothing from the test rows', async () => {
  const marked = rows.map((row, i) => ({ ...row, held: Number(i % 4 === 3) }));
  const poisoned = marked.map((row) =>
    row.held ? { ...row, size: 1e6, colour: 'mauve', price: -row.price } : row,
  );
  const split = { ...recipe, sample: 1, split: { testWhere: 'held = 1' } };
  const [clean, other] = [await withRows(marked).train(split), await withRows(poisoned).train(split)];
  expect([other.file.fitted, other.file.features, other.model.best.validation]).toEqual([
    clean.file.fitted,
    clean.file.features,
    clean.model.best.validation,
  ]);
  expect(other.model.best.test.rmse).toBeGreaterThan(10 * clean.model.best.test.rmse);
});
