import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fittedKind } from '../../../shared/learners/fitted.js';
import { neuralNet } from '../../../shared/learners/network/neural-net.js';
import { outputCount } from '../../../shared/learners/types.js';
import { decodeBinary, encodeBinary } from '../../../shared/storage/binary.js';
import { parseDocument, serializeDocument } from '../../../shared/storage/documents.js';
import { uniforms } from '../linear/tables.js';
import { fit, greatestDifference, sequence } from '../trees/tables.js';
import { meanLoss, TASKS, valueTable } from './tables.js';

const SMALL = { hiddenUnits: 16, maxSteps: 120, batchSize: 32 };

function numbersTable(task, columns, label, weight = null) {
  const features = columns.map((_, i) => ({ kind: 'numeric', name: `x${i}`, edges: [], center: 0 }));
  const set = {
    rows: label.length,
    columns: columns.map((column) => Float64Array.from(column)),
    label: Float64Array.from(label),
    weight: weight && Float64Array.from(weight),
    stoppingRows: Uint8Array.from(label, (_, row) => Number(row % 10 === 3)),
  };
  return { problem: { task, classCount: task === 'binary' ? 2 : 0, features }, set };
}

const predict = (model, { problem, set }) => fittedKind.predict(model, problem, set);
const lossOn = (model, table) => meanLoss(table.problem, predict(model, table), table.set);

describe.each(TASKS)('a network for %s', (task) => {
  const table = valueTable(task, { rows: 600, weighted: true });
  const { problem, set } = table;
  const { model } = fit(neuralNet, table, SMALL);
  const outputs = outputCount(problem);

  it('has well under the loss of a constant on fresh rows', () => {
    const fresh = valueTable(task, { rows: 600, seed: 2 });
    const constant = fit(neuralNet, table, { ...SMALL, maxSteps: 1, stepSize: 1e-12 }).model;
    expect(lossOn(model, fresh)).toBeLessThan(0.6 * lossOn(constant, fresh));
  });

  it('has the same bits on every machine', () => {
    expect(
      createHash('sha256').update(serializeDocument(model)).digest('hex').slice(0, 16),
    ).toMatchSnapshot();
  });

  it('ends with the same bits when it is paused again and again', () => {
    let [result, pauses, calls] = [{ paused: true, model: undefined }, -1, 0];
    for (; result.paused; pauses++) {
      const resume = result.model && decodeBinary(encodeBinary(result.model));
      result = fit(neuralNet, table, SMALL, { resume, shouldPause: () => ++calls % 23 === 0 });
      expect(fittedKind.faultIn(result.model, problem)).toBeNull();
    }
    expect(pauses).toBeGreaterThan(2);
    expect(serializeDocument(result.model)).toBe(serializeDocument(model));
  });

  it('scores a row alone as in any batch, also after it was stored', () => {
    const stored = fittedKind.schema.parse(parseDocument(Buffer.from(serializeDocument(model)), 'model'));
    const all = predict(model, table);
    for (const [first, rows] of [
      [0, 0],
      [5, 1],
      [63, 3],
      [130, 70],
    ]) {
      const columns = set.columns.map((column) => column.subarray(first));
      expect(fittedKind.predict(stored, problem, { rows, columns })).toEqual(
        all.slice(first * outputs, (first + rows) * outputs),
      );
    }
  });

  it('has contributions that add up to its score', () => {
    const { scale, values } = fittedKind.contributions(model, problem, set);
    const width = problem.features.length + 1;
    const scores = sequence(values.length / width, (i) =>
      values.subarray(i * width, (i + 1) * width).reduce((a, b) => a + b),
    );
    const expected = scores.map((score, i) => {
      if (task !== 'multiclass') return task === 'binary' ? 1 / (1 + Math.exp(-score)) : score;
      const first = i - (i % outputs);
      return (
        1 / scores.slice(first, first + outputs).reduce((total, other) => total + Math.exp(other - score), 0)
      );
    });
    expect(scale).toBe(task === 'regression' ? 'prediction' : 'logit');
    expect(greatestDifference(predict(model, table), expected)).toBeLessThan(1e-11);
  });

  it('relies least on the feature that is noise', () => {
    const shares = fittedKind.importance(model, problem);
    expect(shares.reduce((a, b) => a + b)).toBeCloseTo(1, 12);
    expect(Math.min(...shares)).toBe(shares[3]);
    expect(Math.max(...shares)).toBe(shares[1]);
  });
});

describe('neural-net', () => {
  const draw = uniforms(4);
  const [a, b, c] = [0, 0, 0].map(() => sequence(1500, () => 2 * draw() - 1));

  it('learns an interaction, whatever the units and outliers of its features', () => {
    const far = a.map((value, row) => (row === 0 ? 1e300 : 1.7e12 + 1e9 * value));
    const label = a.map((value, row) => 5e6 + 1e6 * value * b[row]);
    const table = numbersTable('regression', [far, b.map((value) => value * 1e-9)], label);
    const { model } = fit(neuralNet, table, { hiddenUnits: 32, maxSteps: 400, batchSize: 64 });
    // The label's deviation is 333,000.
    expect(Math.sqrt(2 * lossOn(model, table))).toBeLessThan(45_000);
  });

  it('gives each feature of a sum its own term as its contribution', () => {
    const table = numbersTable(
      'regression',
      [a, b, c],
      a.map((value, row) => 2 * value + b[row] ** 2),
    );
    const { model } = fit(neuralNet, table, { hiddenUnits: 32, maxSteps: 400, batchSize: 64 });
    const { values } = fittedKind.contributions(model, table.problem, table.set);
    const terms = [(row) => 2 * a[row], (row) => b[row] ** 2, () => 0];
    terms.forEach((term, feature) => {
      const gaps = a.map((_, row) => values[4 * row + feature] - term(row));
      const mean = gaps.reduce((x, y) => x + y) / gaps.length;
      expect(Math.sqrt(gaps.reduce((total, gap) => total + (gap - mean) ** 2, 0) / gaps.length)).toBeLessThan(
        0.06,
      );
    });
  });

  it('learns from a value being missing', () => {
    const table = numbersTable(
      'binary',
      [a.map((value, row) => (b[row] > 0 ? NaN : value))],
      b.map((value) => Number(value > 0)),
    );
    expect(lossOn(fit(neuralNet, table, SMALL).model, table)).toBeLessThan(0.05);
  });

  it('stays short of certainty on classes that it can tell apart, by their shares', () => {
    const table = numbersTable(
      'binary',
      [a.map((value) => Number(value > 0.6))],
      a.map((value) => Number(value > 0.6)),
    );
    const params = { ...SMALL, maxSteps: 400, dropout: 0, earlyStopping: false, labelSmoothing: 0.1 };
    const predictions = predict(fit(neuralNet, table, params).model, table);
    // A fifth of the rows are positive.
    expect(Math.min(...predictions)).toBeCloseTo(0.02, 2);
    expect(Math.max(...predictions)).toBeCloseTo(0.92, 2);
  });

  it('counts a row by its weight, and one without weight not at all', () => {
    const label = a.map((_, row) => row % 3);
    const weight = label.map((value) => [1, 3, 0][value]);
    const table = numbersTable('regression', [a], label, weight);
    const { model } = fit(neuralNet, table, SMALL);
    expect(predict(model, table).reduce((x, y) => x + y) / a.length).toBeCloseTo(0.75, 1);
    const changed = numbersTable(
      'regression',
      [a.map((value, row) => (weight[row] ? value : 99))],
      label.map((value) => (value === 2 ? -50 : value)),
      weight,
    );
    expect(fit(neuralNet, changed, SMALL).model).toEqual(model);
  });

  it('stops early on noise, and keeps weights from before it was learned by heart', () => {
    const noise = (from) =>
      numbersTable(
        'regression',
        [a, b].map((column) => column.slice(from, from + 300)),
        c.slice(from, from + 300),
      );
    const params = { hiddenUnits: 32, maxSteps: 800, batchSize: 32, dropout: 0, weightDecay: 0 };
    const [stopped, full] = [true, false].map((earlyStopping) =>
      fit(neuralNet, noise(0), { ...params, earlyStopping }),
    );
    expect(stopped.iterations).toBeLessThan(400);
    expect(full.iterations).toBe(800);
    expect(lossOn(stopped.model, noise(300))).toBeLessThan(0.75 * lossOn(full.model, noise(300)));
  });

  it('gives a sound model for any small table of odd values', () => {
    const cell = fc.constantFrom(0, 0, 1, -1, 5e-324, 1e308, -1e308, NaN, Infinity, 1 + 1e-15);
    const row = fc.tuple(cell, cell, fc.constantFrom(0, 1));
    const property = fc.property(
      fc.constantFrom('regression', 'binary'),
      fc.array(row, { minLength: 1, maxLength: 30 }),
      (task, rows) => {
        const [first, second, label] = [0, 1, 2].map((i) => rows.map((cells) => cells[i]));
        const table = numbersTable(task, [first, second], label);
        const { model } = fit(neuralNet, table, { hiddenUnits: 3, maxSteps: 5 });
        expect(fittedKind.faultIn(fittedKind.schema.parse(model), table.problem)).toBeNull();
        expect(predict(model, table).every(Number.isFinite)).toBe(true);
        expect(fittedKind.contributions(model, table.problem, table.set).values.every(Number.isFinite)).toBe(
          true,
        );
      },
    );
    fc.assert(property, { seed: 3, numRuns: 150 });
  });

  const table = valueTable('multiclass');
  const { model } = fit(neuralNet, table, { hiddenUnits: 8, maxSteps: 2, maxBins: 1 });

  it.each([
    [{ tables: model.tables.subarray(1) }, 'its inputs do not match its features'],
    [{ inputs: model.inputs.toReversed() }, 'its inputs do not match its features'],
    [{ layers: model.layers.slice(1) }, 'layer 1 has the wrong number of weights'],
    [{ layers: model.layers.slice(0, -1) }, 'its outputs do not match its classes'],
  ])('finds damage %#', (damage, fault) => {
    expect(fittedKind.faultIn({ ...model, ...damage }, table.problem)).toBe(fault);
  });

  it('describes its inputs and layers', () => {
    const lines = fittedKind.describe(model, table.problem).split('\n');
    // Tables of 6 x 5 and three of 3 x 4; layers of 18 x 8, 9 x 8 and 9 x 4.
    expect(lines[0]).toBe('A neural network with 318 weights');
    expect(lines).toContain('  c0  5 levels; width 5');
    expect(lines.slice(-3)).toEqual(['  17 -> 8, SiLU', '  8 -> 8, SiLU', '  8 -> 4, the logit of a class']);
  });
});
