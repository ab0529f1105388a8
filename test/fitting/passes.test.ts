import { expect, it } from 'vitest';
import { modelPlansOf } from '../../shared/activities/artifacts/datasets.js';
import { fitInPasses } from '../../shared/fitting/passes.js';
import { trainingSet } from '../../shared/fitting/training-data.js';
import { problemOf } from '../../shared/model/model-file.js';
import { load } from '../../shared/runtime/artifacts.js';
import { readSettings } from '../../shared/settings.js';
import { houseRows, withRows } from '../support/training.js';

it('runs as many passes as a fit asks for, and none that is stored', async () => {
  const { store, train } = withRows(houseRows(300));
  const { runId } = await train({ models: [{ target: 'price', candidates: [{ learner: 'linear' }] }] });
  const run = { runId, store, settings: readSettings({}), checkCancelled() {}, isOverdue: () => false };
  const [{ dataset }] = await load(run, modelPlansOf(run));
  const selection = { slices: [0, 2], share: 1, fold: 1 };

  // The mean in a first pass, and the mean distance from it in a second.
  let mapped = 0;
  const learner = {
    version: 1,
    mapBlock(_problem, state, { rows, label }) {
      mapped++;
      return Float64Array.of(
        rows,
        label.reduce((sum, y) => sum + Math.abs(y - (state?.mean ?? 0)), 0),
      );
    },
    merge: (_problem, a, b) => a.map((sum, i) => sum + b[i]),
  };
  const fit = () =>
    fitInPasses(
      run,
      { name: 'spread', learner, dataset, problem: problemOf(dataset), selection },
      null,
      ({ state, sums }) => (state ? { model: sums[1] / sums[0] } : { next: { mean: sums[1] / sums[0] } }),
    );

  const { label } = await trainingSet(run, dataset, 'values', selection);
  const mean = label.reduce((sum, y) => sum + y) / label.length;
  const spread = label.reduce((sum, y) => sum + Math.abs(y - mean), 0) / label.length;
  expect((await fit()).model).toBeCloseTo(spread, 9);
  expect((await fit()).model).toBeCloseTo(spread, 9);
  // All three slices in the shared pass, and then the fold's two.
  expect(mapped).toBe(5);
});
