import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { LEARNERS } from '../../shared/learners/index.js';
import * as registry from '../../shared/registry/publish.js';
import { loadModel } from '../../shared/scoring/load-model.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { builtFile } from '../../shared/software.js';
import { handMadeModel } from '../support/models.js';
import { houseRows, withRows, workspace } from '../support/training.js';

// Drawing reports would take much of the time, and nothing here looks at one.
vi.mock('../../shared/report/run-report.js', () => ({ renderRunReport: async () => '' }));

const storeIn = ({ folder }: { folder: string }) => ({ store: path.join(folder, 'store') });

/** The packages that a new process imports to load a model and score a row. */
async function packagesLoadedFor(model: ReturnType<typeof handMadeModel>) {
  const space = workspace();
  await registry.publishModel(space.store, model);
  writeFileSync(
    path.join(space.folder, 'hooks.mjs'),
    `import { writeSync } from 'node:fs';
     export function resolve(name, context, next) {
       if (/^[@a-z][^:]*$/.test(name)) writeSync(1, name + '\\n');
       return next(name, context);
     }`,
  );
  writeFileSync(
    path.join(space.folder, 'main.mjs'),
    `(await import('node:module')).register('./hooks.mjs', import.meta.url);
     const { loadModel } = await import(${JSON.stringify(pathToFileURL(builtFile('local/index.js')))});
     for (const reference of ['prices', 'store/models/prices/1/model.json']) {
       await (await loadModel(reference, { store: 'store' })).predict({ size: 1, colour: 'red' });
     }`,
  );
  return (await promisify(execFile)(process.execPath, ['main.mjs'], { cwd: space.folder })).stdout;
}

describe('loadModel', () => {
  it('scores rows and describes its inputs', async () => {
    const space = workspace();
    await registry.publishModel(space.store, handMadeModel());
    const model = await loadModel('prices', storeIn(space));
    expect(model).toMatchObject({ name: 'prices', version: 1, task: 'regression' });
    expect(model.inputs).toEqual([
      { name: 'size', type: 'integer', typical: 6, range: [2, 10] },
      { name: 'colour', type: 'text', typical: 'red', levels: ['red', 'green'] },
    ]);
    expect(await model.predict({ colour: 'green', size: '2', other: [] })).toEqual({ prediction: 17 });
    expect(
      await model.score([
        { size: null, colour: 'pink' },
        { size: 1.5, colour: 'red' },
      ]),
    ).toEqual({
      predictions: [{ prediction: 20 }, { prediction: 14 }],
      missing: { size: 1 },
      unseen: { colour: 1 },
    });
    await expect(model.predict([{ size: 1 }])).rejects.toThrow('Row 1 has no column "colour"');
    await expect(model.predict([{ size: 'big', colour: 'red' }])).rejects.toMatchObject({
      code: 'bad-value',
    });
    await expect(model.predict([[1, 'red']])).rejects.toMatchObject({ code: 'bad-rows' });
  });

  it('loads nothing of Azure, and DuckDB only for derived columns', async () => {
    expect(await packagesLoadedFor(handMadeModel())).not.toMatch(/azure|durable|duckdb/);
    const withDerived = await packagesLoadedFor(
      handMadeModel('run', { derive: [{ name: 'size', sql: 'size + 1' }] }),
    );
    expect(withDerived).toMatch(/duckdb/);
    expect(withDerived).not.toMatch(/azure|durable/);
  });

  it('tells apart values that 32-bit floats would not', async () => {
    const days = [20180129, 20180130, 20180131, 20180132];
    const space = withRows(
      Array.from({ length: 200 }, (_, i) => ({ day: days[i % 4], y: 10 * (i % 4) + i / 1000 })),
    );
    await space.train({ models: [{ target: 'y', candidates: [{ learner: 'gbt' }] }] });
    const predictions = await (await loadModel('m', storeIn(space))).predict(days.map((day) => ({ day })));
    expect(predictions.map(({ prediction }) => Math.round(prediction as number))).toEqual([0, 10, 20, 30]);
  });
});

describe('a stored model', () => {
  const targets = { regression: 'price', binary: 'sold', multiclass: 'colour' };
  const cases = Object.entries(LEARNERS).flatMap(([learner, { tasks }]) =>
    tasks.map((task) => ({ learner, task })),
  );
  const houses = withRows(houseRows(300));
  const rows = [...houseRows(50, 2), { size: null, colour: 'pink', noise: -1000, price: null, sold: null }];

  async function trainAndCompare(name: string, spec: object, space = houses) {
    const publish = vi.spyOn(registry, 'publishModel');
    await space.train({ name, models: [{ validation: { folds: 2 }, ...spec }] });
    const unsaved = publish.mock.lastCall![1];
    publish.mockRestore();

    const loaded = await (await loadModel(name, storeIn(space))).predict(rows, { explain: true });
    expect(loaded).toEqual((await scoreRecords(unsaved, rows, { explain: true })).predictions);
    for (const { explanation, ...cells } of loaded) {
      const { scale, base, contributions, score, class: explained } = explanation!;
      expect(Object.values(contributions).reduce((sum, part) => sum + part, base)).toBeCloseTo(score, 9);
      const predicted =
        cells.probability ?? cells[`probability_${explained}`] ?? (cells.prediction as number);
      if (scale === 'prediction') expect(score).toBeCloseTo(predicted, 9);
      else if (unsaved.task === 'binary') expect(1 / (1 + Math.exp(-score))).toBeCloseTo(predicted, 9);
    }
    return unsaved;
  }

  it.each(cases)(
    'of $learner for $task predicts the same bits after loading, and explains them',
    async ({ learner, task }) => {
      const params = learner === 'newton-boost' ? { maxIter: 10 } : {};
      const model = await trainAndCompare(`${learner}-${task}`, {
        target: targets[task],
        candidates: [{ learner, params }],
      });
      expect(model.learner).toBe(learner);
    },
  );

  it('of a blend does too', async () => {
    // A slope for the linear member, and a step for the stumps.
    const mixed = houseRows(600).map((row) => ({ ...row, price: 3 * row.noise + (row.size > 90 ? 300 : 0) }));
    const candidates = [{ learner: 'linear' }, { learner: 'gbt', params: { maxDepth: 1, maxIter: 10 } }];
    const model = await trainAndCompare(
      'blend',
      { target: 'price', candidates, blend: true },
      withRows(mixed),
    );
    expect(model.learner).toBe('blend');
  });
});
