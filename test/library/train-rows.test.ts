import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { defineRecipe, loadModel, train } from '../../local/index.js';
import { tempFolder } from '../support/temp-folder.js';

const DAY = 86_400_000;
const recipe = defineRecipe({
  name: 'fees',
  models: [{ target: 'fee', candidates: [{ learner: 'linear' }] }],
});
const optionsIn = (folder) => ({ store: path.join(folder, 'store'), baseDir: folder, workers: 1 });

const rows = Array.from({ length: 120 }, (_, i) => ({
  seats: BigInt(i % 11),
  plan: ['free', 'pro, "yearly"\n2'][i % 2],
  trial: i % 3 === 0,
  joined: new Date(Date.UTC(2024, 0, 1, 9, 30) + i * DAY),
  noise: [NaN, null, undefined, Infinity][i] ?? (i < 4 ? undefined : (i * 7) % 5),
  tags: ['a'],
  fee: 3.5 * (i % 11) + 20 * (i % 2) - 4 * Number(i % 3 === 0),
}));

it('trains on rows in memory, scores the same objects, and reuses its work for a stream of them', async () => {
  const options = optionsIn(tempFolder());
  const run = await train(recipe, { ...options, rows });
  expect(run).toMatchObject({ status: 'succeeded', rows: { read: 120, rejected: 0 } });
  expect(run.warnings.map(({ message }) => message).join()).toContain('tags');

  const model = await loadModel('fees', options);
  expect(Object.fromEntries(model.inputs.map(({ name, type }) => [name, type]))).toEqual({
    seats: 'integer',
    plan: 'text',
    trial: 'boolean',
    joined: 'timestamp',
    noise: 'integer',
  });
  const { predictions, missing, unseen } = await model.score(rows);
  predictions.forEach(({ prediction }, i) => expect(prediction).toBeCloseTo(rows[i].fee, 4));
  expect({ missing, unseen }).toEqual({ missing: { noise: 4 }, unseen: {} });

  async function* stream() {
    yield* rows;
  }
  const again = await train(recipe, { ...options, rows: stream() });
  expect(again.trials.reused).toBe(again.trials.total);
  expect(again.models.fees.version).toBe(1);
  expect(readdirSync(path.join(options.store, 'cache', 'rows'))).toHaveLength(1);
});

it('stops reading an endless stream when it is cancelled', async () => {
  const controller = new AbortController();
  function* endless() {
    for (let i = 0; ; i++) {
      if (i === 500) controller.abort();
      yield rows[i % rows.length];
    }
  }
  const run = await train(recipe, { ...optionsIn(tempFolder()), rows: endless(), signal: controller.signal });
  expect(run.status).toBe('cancelled');
});

const circular = { fee: 1, self: {} };
circular.self = circular;

it.each([
  [recipe, [], '"rows" is empty'],
  [recipe, { fee: [1, 2] }, 'must be a list or a stream of objects'],
  [recipe, [rows[0], [1, 2]], 'Row 2 is not an object'],
  [recipe, [new Map([['fee', 1]])], 'Row 1 is not an object'],
  [recipe, [undefined], 'Row 1 is not an object'],
  [recipe, [circular], 'Row 1 cannot be read'],
  ['data: fees.csv\ntarget: fee', rows, 'not both'],
])('refuses bad rows, case %#', async (given, bad, message) => {
  await expect(train(given, { ...optionsIn(tempFolder()), rows: bad })).rejects.toMatchObject({
    code: 'bad-rows',
    message: expect.stringContaining(message),
  });
});
