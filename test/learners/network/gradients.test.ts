import { expect, it } from 'vitest';
import { examplesOf, indexes } from '../../../shared/learners/network/examples.js';
import { chooseInputs, Embedding } from '../../../shared/learners/network/inputs.js';
import { networkKind } from '../../../shared/learners/network/kind.js';
import { networkParams } from '../../../shared/learners/network/params.js';
import { Trainer } from '../../../shared/learners/network/trainer.js';
import { byRows, transposed, Workspace } from '../../../shared/learners/network/workspace.js';
import { outputCount } from '../../../shared/learners/types.js';
import { uniforms } from '../linear/tables.js';
import { meanLoss, TASKS, valueTable } from './tables.js';

const ROWS = 23;
const LINKS = { regression: 'identity', binary: 'sigmoid', multiclass: 'softmax' };

/** Odd sizes, so that every product has partial tiles, and random weights, so that no gradient is 0 by symmetry. */
function smallNetwork(task, smoothing = 0) {
  const { problem, set } = valueTable(task, { rows: ROWS, weighted: true });
  const inputs = chooseInputs(problem, set, networkParams.parse({ embeddingSize: 5, maxBins: 4 }));
  const shares = { regression: [], binary: [0.7, 0.3], multiclass: [0.1, 0.2, 0.3, 0.4] }[task];
  const examples = examplesOf(
    set,
    indexes(ROWS),
    inputs,
    { center: 0, scale: 1, biases: [], shares },
    smoothing,
  );
  const trainer = new Trainer(task, new Embedding(inputs), [9, 5, outputCount(problem)], ROWS);
  const draw = uniforms(3);
  const weights = trainer.plane('weights').map(() => draw() - 0.5);
  trainer.plane('weights').set(weights);
  return { problem, set, shares, inputs, examples, trainer, weights };
}

function differences(weights, step, lossAt) {
  return Array.from(weights, (weight, i) => {
    const [up, down] = [weights.with(i, weight + step), weights.with(i, weight - step)];
    return (lossAt(up) - lossAt(down)) / (up[i] - down[i]);
  });
}

const largestGap = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

it.each(TASKS)('%s: the gradient is the slope of the loss of what the stored model predicts', (task) => {
  const { problem, set, shares, inputs, examples, trainer, weights } = smallNetwork(task, 0.2);
  const loss = trainer.findGradients(examples, indexes(ROWS), 0, 1);
  const gradients = [...trainer.plane('gradients')];
  const lossAt = (weights) => {
    const model = { link: LINKS[task], inputs, center: 0, scale: 1, ...trainer.toStored(weights) };
    const predictions = networkKind.predict(model, problem, set);
    const own = meanLoss(problem, predictions, set);
    const ofClass = (k) => meanLoss(problem, predictions, { ...set, label: set.label.map(() => k) });
    return shares.reduce((loss, share, k) => loss + 0.2 * share * (ofClass(k) - own), own);
  };
  expect(loss).toBeCloseTo(lossAt(weights), 5);
  expect(gradients.filter((gradient) => Math.abs(gradient) > 1e-4).length).toBeGreaterThan(
    gradients.length / 2,
  );
  // A table's cells are rounded to 6e-8, which over a step of 0.01 leaves an error near 1e-6.
  expect(largestGap(gradients, differences(weights, 0.005, lossAt))).toBeLessThan(5e-6);
});

it('the gradient with dropout is the slope of the loss with the same units dropped', () => {
  const { examples, trainer, weights } = smallNetwork('binary');
  const lossAt = (weights, dropout = 0.4) => {
    trainer.plane('weights').set(weights);
    return trainer.findGradients(examples, indexes(ROWS), dropout, 1);
  };
  expect(lossAt(weights, 0)).not.toBeCloseTo(lossAt(weights), 3);
  const gradients = [...trainer.plane('gradients')];
  // This loss is itself in single precision.
  expect(largestGap(gradients, differences(weights, 0.01, lossAt))).toBeLessThan(2e-5);
});

it('dropout drops the share asked for, at every place alike, and keeps the mean', () => {
  const space = new Workspace(Float32Array, 1);
  const [values, slopes] = [space.reserve(64), space.reserve(64)];
  const totals = new Array(64).fill(0);
  const keys = uniforms(5);
  for (let round = 0; round < 4000; round++) {
    space.view(values, 64).fill(20);
    space.kernel.activate(values, slopes, 64, 0.25, keys() * 2 ** 32);
    space.view(values, 64).forEach((value, i) => (totals[i] += value / 20 / 4000));
  }
  // The deviation of each mean is 0.009.
  expect(
    largestGap(
      totals,
      totals.map(() => 1),
    ),
  ).toBeLessThan(0.035);
});

it('the optimizer takes the steps of AdamW as published', () => {
  const { trainer, weights } = smallNetwork('binary');
  const draw = uniforms(9);
  let [weight, mean, square] = [weights[0], 0, 0];
  for (let step = 1; step <= 300; step++) {
    const gradient = Math.fround(draw() - 0.3);
    trainer.plane('gradients')[0] = gradient;
    trainer.update({ step, stepSize: 0.01, weightDecay: 0.2, averageShare: 1 });
    mean = 0.9 * mean + 0.1 * gradient;
    square = 0.98 * square + 0.02 * gradient ** 2;
    const move = mean / (1 - 0.9 ** step) / (Math.sqrt(square / (1 - 0.98 ** step)) + 1e-8);
    weight -= 0.01 * (move + 0.2 * weight);
  }
  expect(trainer.plane('average')[0]).toBeCloseTo(weight, 4);
});

it.each([Float32Array, Float64Array])(
  'the product of matrices of any size is that of a plain loop (%o)',
  (Type) => {
    const draw = uniforms(1);
    const round = Type === Float32Array ? Math.fround : Number;
    for (let trial = 0; trial < 40; trial++) {
      const [rows, depth, columns] = [0, 0, 0].map(() => 1 + Math.floor(19 * draw()));
      const [a, b, start] = [rows * depth, depth * columns, columns].map((length) =>
        Type.from({ length }, draw),
      );
      const space = new Workspace(Type, depth);
      const left = trial & 1 ? transposed(space.hold(a), rows) : byRows(space.hold(a), depth);
      const right = trial & 2 ? transposed(space.hold(b), depth) : byRows(space.hold(b), columns);
      const out = space.reserve(rows * columns + 8);
      space.multiply(left, right, [rows, depth, columns], out, space.hold(start));

      const expected = new Type(rows * columns + 8);
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j < columns; j++) {
          expected[i * columns + j] = start[j];
          for (let k = 0; k < depth; k++) {
            expected[i * columns + j] += round(
              a[i * left.rowStep + k * left.columnStep] * b[k * right.rowStep + j * right.columnStep],
            );
          }
        }
      }
      expect(space.view(out, expected.length)).toEqual(expected);
    }
  },
);
