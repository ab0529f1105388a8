import { expect, it } from 'vitest';
import { computeMetrics } from '../../shared/metrics/index.js';
import { applyOutputs, outputsFault } from '../../shared/outputs/index.js';

const binary = { task: 'binary', classCount: 2, features: [] } as const;
const prediction = Float64Array.of(0.1, 0.3, 0.5, 0.7);
const decide = (stored) =>
  applyOutputs(stored, prediction, { problem: binary, matrix: { rows: 4, columns: [] } });

it('gives the likelier class unless a threshold is stored', () => {
  expect([...decide(undefined).classes]).toEqual([0, 0, 0, 1]);
  expect([...decide({ decision: { threshold: 0.1 } }).classes]).toEqual([0, 1, 1, 1]);
});

it('has the metrics count the classes that were decided, also where rows are left out', () => {
  const rows = { ...binary, label: Float64Array.of(NaN, 1, 0, 1), weight: null };
  expect(computeMetrics({ ...rows, ...decide(undefined) })).toMatchObject({ recall: 0.5, precision: 1 });
  expect(computeMetrics({ ...rows, ...decide({ decision: { threshold: 0.1 } }) })).toMatchObject({
    recall: 1,
    precision: 2 / 3,
  });
});

it.each([
  [undefined, binary, null],
  [{ decision: { threshold: 0.2 } }, binary, null],
  [{ decision: { threshold: 2 } }, binary, /outputs.decision.threshold/],
  [{ decision: { threshold: 0.2 } }, { ...binary, task: 'multiclass' }, /two classes/],
  [{ decision: { threshold: 0.2 } }, { ...binary, task: 'regression' }, /not for a regression/],
  [{ toString: {} }, binary, /no step "toString"/],
  [7, binary, /expected an object/],
])('checks the stored steps %j', (stored, problem, fault) => {
  expect(outputsFault(stored, problem)).toEqual(fault && expect.stringMatching(fault));
});
