import { expect, it } from 'vitest';
import { fittedKind } from '../../shared/learners/fitted.js';
import { learnerNamed } from '../../shared/learners/index.js';
import { randomStream } from '../support/training.js';

it.each([
  ['binary', 2],
  ['multiclass', 3],
])('explains a %s blend in parts that add up to its probabilities', (task, classCount) => {
  const random = randomStream(1);
  const [rows, outputs] = [200, task === 'binary' ? 1 : classCount];
  const columns = [0, 1].map(() => Float64Array.from({ length: rows }, random));
  const label = columns[0].map((x) =>
    Math.min(classCount - 1, Math.floor(classCount * (0.8 * x + 0.2 * random()))),
  );
  const problem = {
    task,
    classCount,
    features: ['signal', 'noise'].map((name) => ({ kind: 'numeric', name, edges: [], center: 0.5 })),
  };
  const set = { rows, columns, label, weight: null, stoppingRows: new Uint8Array(rows) };
  const logistic = learnerNamed('logistic');
  const fit = (regParam) =>
    logistic.fit(problem, set, logistic.params.parse({ regParam }), { seed: 1, shouldPause: () => false })
      .model;
  const members = [
    { weight: 0.7, model: fit(0.01) },
    { weight: 0.3, model: fit(1) },
  ];
  const blend = { kind: 'blend', members };

  const prediction = fittedKind.predict(blend, problem, set);
  const [first, second] = members.map(({ model }) => fittedKind.predict(model, problem, set));
  const { scale, values } = fittedKind.contributions(blend, problem, set);
  expect(scale).toBe('prediction');
  const size = [0, 0];
  for (let i = 0; i < rows * outputs; i++) {
    expect(prediction[i]).toBeCloseTo(0.7 * first[i] + 0.3 * second[i], 12);
    expect(values[3 * i] + values[3 * i + 1] + values[3 * i + 2]).toBeCloseTo(prediction[i], 12);
    size.forEach((_, feature) => (size[feature] += Math.abs(values[3 * i + feature])));
  }
  expect(size[0]).toBeGreaterThan(5 * size[1]);
});
