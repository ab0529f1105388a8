import { InferenceSession, Tensor } from 'onnxruntime-web';
import { beforeAll, describe, expect, it } from 'vitest';
import { sum } from '../../shared/arithmetic.js';
import { originsOf, sumByColumn } from '../../shared/features/origins.js';
import { wordsOf } from '../../shared/features/text/words.js';
import { fittedKind } from '../../shared/learners/fitted.js';
import { measureDrift } from '../../shared/model/drift.js';
import { exportOnnx } from '../../shared/model/export-onnx.js';
import { problemOf } from '../../shared/model/model-file.js';
import { parseModelFile } from '../../shared/model/parse.js';
import { cellCounts, predictFrame, scoreFrame } from '../../shared/model/score-frame.js';
import { runPaths } from '../../shared/runs/paths.js';
import { readActivities } from '../../shared/runs/progress.js';
import { serializeDocument } from '../../shared/storage/documents.js';
import '../onnx/runtime.js';
import { essence, randomStream, withRows } from '../support/training.js';
import { frameOf, times, wordAt } from './tables.js';

const effects = times(400, randomStream(9));

/** The price depends on a code, on its pair with a till, and on two words. */
function sales(count: number, seed: number) {
  const random = randomStream(seed);
  const upTo = (limit: number) => Math.floor(random() * limit);
  return times(count, () => {
    const [shop, till, mood] = [upTo(300), upTo(2), upTo(3)];
    const note = [...times(14, () => wordAt(upTo(80))), ['awful', 'plain', 'superb'][mood]].join(' ');
    const price = 10 * effects[shop] + 3 * effects[shop + 50 * till] + 3 * mood + random();
    return { shop_id: 7 * shop - 500, till: `t${till}`, note, price };
  });
}

const framed = (rows) =>
  frameOf(
    Object.fromEntries(['shop_id', 'till', 'note'].map((name) => [name, rows.map((row) => row[name])])),
  );
const boost = { learner: 'newton-boost', params: { maxIter: 30, stepSize: 0.2, maxDepth: 4 } };
const rows = sales(2000, 1);
const recipe = {
  models: [
    {
      target: 'price',
      text: ['note'],
      encodings: true,
      blend: true,
      candidates: [{ learner: 'linear' }, boost],
    },
  ],
};

describe('a model with text and encodings', () => {
  let space, trained;
  beforeAll(async () => {
    space = withRows(rows);
    trained = await space.train(recipe);
  });

  it('learns from both, and validates about as it tests', () => {
    const { validation, test } = trained.model.best;
    // The codes explain 60% of the variance, and the words 40%.
    expect(test.r2).toBeGreaterThan(0.75);
    expect(validation.mean / test.rmse).toBeGreaterThan(1);
    expect(validation.mean / test.rmse).toBeLessThan(1.4);
  });

  it('fits its features once for each fold, and not again for another grid', async () => {
    const fitsOf = async ({ runId }) =>
      (await readActivities(space.store, runId)).filter(({ label }) => label.includes('learned features of'));
    expect(await fitsOf(trained)).toHaveLength(4);
    const candidates = [{ learner: 'linear', params: { regParam: 0.1 } }, boost];
    expect(await fitsOf(await space.train({ models: [{ ...recipe.models[0], candidates }] }))).toEqual([]);
  });

  it('is the same from small partitions, with a checkpoint after every step', async () => {
    const again = await withRows(rows).train(recipe, {
      settings: { partitionBytes: 30_000, activitySeconds: 1e-9 },
    });
    expect(serializeDocument(essence(again))).toEqual(serializeDocument(essence(trained)));
  });

  it('shows the telling words in its report', async () => {
    const report = Buffer.from((await space.store.read(runPaths(trained.runId).report)).bytes).toString();
    expect(report).toMatch(
      /Telling words.*suggests a higher price.*?superb.*suggests a lower price.*?awful/s,
    );
  });

  it('explains by input column', () => {
    const { file } = trained;
    const { matrix, outputs } = predictFrame(file, framed(sales(1, 2)));
    const { values } = fittedKind.contributions(file.fitted, problemOf(file), matrix);
    const byColumn = sumByColumn(originsOf(file.features), values);
    expect([...byColumn.keys()]).toEqual(['shop_id', 'till', 'note']);
    expect(sum(byColumn.values()) + values.at(-1)).toBeCloseTo(outputs.prediction[0], 9);
  });

  it('finds drift in new codes and in other words, and none in rows like its own', () => {
    const driftOf = (change) => {
      const { tallies } = scoreFrame(
        trained.file,
        framed(sales(1000, 3).map((row) => ({ ...row, ...change(row) }))),
      );
      return measureDrift(trained.file, tallies, 0.25).warnings.map(({ message }) => message);
    };
    expect(driftOf(() => ({}))).toEqual([]);
    expect(driftOf(({ shop_id }) => ({ shop_id: shop_id + 1 }))).toEqual([
      expect.stringMatching(/shop_id.*new or missing in 100%/),
    ]);
    expect(driftOf(() => ({ note: 'très bien' }))).toEqual([expect.stringContaining('note.words')]);
  });

  it('gives the same predictions in ONNX, also for new and missing values', async () => {
    const odd = [
      { shop_id: null, till: null, note: null },
      { shop_id: -499.5, till: 't9', note: 'SUPERB, superb!' },
      { shop_id: 1e300, till: 't0', note: 'unheard of' },
    ];
    const given = [...odd, ...sales(60, 4)];
    const { bytes, inputs } = await exportOnnx(trained.file);
    expect(inputs.map(({ name }) => name)).toEqual(['shop_id', 'till', 'note', 'note_words']);
    const feeds = inputs.map(({ name, column, type, width }) => {
      const cells = given.map((row) => row[column] ?? (type === 'string' ? '' : NaN));
      const data =
        width === 1 ? cells : cells.map(wordsOf).flatMap((words) => times(width, (i) => words[i] ?? ''));
      return [name, new Tensor(type === 'string' ? type : 'float64', data, [given.length, width])];
    });
    const { prediction } = await (await InferenceSession.create(bytes)).run(Object.fromEntries(feeds));
    const expected = predictFrame(trained.file, framed(given)).outputs.prediction;
    // ONNX adds up the leaves of trees in single precision.
    expect(Math.max(...expected.map((value, row) => Math.abs(value - prediction.data[row])))).toBeLessThan(
      1e-4,
    );
  });

  it.each([
    ['shop_id.target', { values: new Float32Array(3) }, /do not match its categories/],
    ['shop_id:till.count', { keys: undefined }, /do not match its categories/],
    ['note.words', { weights: new Float32Array(3) }, /do not match its vocabulary/],
    ['note.words', { reading: undefined }, /has no vocabulary/],
    ['note.words', { transformer: 'constructor' }, /no transformer "constructor"/],
  ])('is refused when %s is damaged', (name, damage, message) => {
    const load = (features) =>
      parseModelFile(Buffer.from(serializeDocument({ ...trained.file, features })), 'model.json');
    const { features } = trained.file;
    expect(load(features).features).toEqual(features);
    expect(() => load(features.map((each) => (each.name === name ? { ...each, ...damage } : each)))).toThrow(
      message,
    );
  });
});

it('gains nothing from random ids, in validation or on test rows', async () => {
  const random = randomStream(5);
  const noise = times(4000, () => ({
    user: `u${Math.floor(random() * 1200)}`,
    shop_id: Math.floor(random() * 20),
    note: times(15, () => wordAt(Math.floor(random() * 2000))).join(' '),
    y: Number(random() < 0.5),
  }));
  const candidates = [{ learner: 'logistic' }, boost];
  const { model, file } = await withRows(noise).train({
    models: [{ target: 'y', text: ['note'], encodings: true, candidates }],
  });
  expect(model.features).toEqual(expect.arrayContaining(['user.target', 'note.words']));
  // By chance the AUC deviates by 0.011 on the 3,000 rows that are validated on, and by 0.018 on 1,000 test rows.
  for (const { validation } of model.leaderboard) expect(Math.abs(validation.mean - 0.5)).toBeLessThan(0.035);
  expect(Math.abs(model.best.test.auc - 0.5)).toBeLessThan(0.055);

  // A value that is too rare for a level of its own is still no new one.
  const users = [file.features.find(({ name }) => name === 'user.count').keys.levels[0].at(-1), 'new'];
  const scored = scoreFrame(file, frameOf({ user: users, shop_id: [1, 1], note: ['a', 'b'] }));
  expect(cellCounts(file, scored).unseen).toEqual({ user: 1 });
});

it('trains on nothing but unspaced text and a class', async () => {
  const random = randomStream(6);
  const character = () => String.fromCharCode(0x4e00 + Math.floor(random() * 40));
  // The classes use the same characters, and differ only in their order.
  const reviews = times(450, (i) => ({
    review: times(6, character).join('') + ['好不很', '不很好', '很好不'][i % 3],
    kind: 'abc'[i % 3],
  }));
  const { model } = await withRows(reviews).train({
    models: [{ target: 'kind', candidates: [{ learner: 'logistic' }] }],
  });
  expect(model.features.toSorted()).toEqual(['review.words=a', 'review.words=b', 'review.words=c']);
  expect(model.best.test.accuracy).toBeGreaterThan(0.95);
});

it.each([
  [{ text: ['price'] }, /text: "price" is the target/],
  [{ text: ['shop_id'] }, /"shop_id" does not hold text/],
  [{ text: ['nota'] }, /no column "nota".*note/],
  [{ monotone: { till: 'increasing' } }, /"till" does not hold numbers/],
  [{ monotone: { shop_id: 'increasing' }, ignore: ['shop_id'] }, /not a feature/],
  [{ monotone: { shop_id: 'increasing' }, categorical: ['shop_id'] }, /categories have no order/],
])('refuses %j', async (keys, message) => {
  const { error } = await withRows(rows.slice(0, 50)).run({ models: [{ target: 'price', ...keys }] });
  expect(error.message).toMatch(message);
});
