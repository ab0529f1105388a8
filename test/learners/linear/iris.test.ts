// glmnet's coefficients for Fisher's irises, as SparkR's tests quote them. The rows come from scikit-learn's copy, so
// these tests skip where that is not installed.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { findPython } from '../../../bench/harness/programs.js';
import { logistic } from '../../../shared/learners/linear/index.js';
import { fit, largestGap, table, vector } from './tables.js';

const python = findPython(['sklearn']);

function fitIrises(task: 'binary' | 'multiclass', firstSpecies: number) {
  const locate = 'import importlib.util as u; print(u.find_spec("sklearn").origin)';
  const folder = path.dirname(execFileSync(python, ['-c', locate], { encoding: 'utf8' }).trim());
  const lines = readFileSync(path.join(folder, 'datasets/data/iris.csv'), 'utf8').trim().split('\n').slice(1);
  const rows = lines.map((line) => line.split(',').map(Number)).filter((row) => row[4] >= firstSpecies);
  const columns = [0, 1, 2, 3].map((j) => rows.map((row) => row[j]));
  const data = table(
    task,
    columns,
    rows.map((row) => row[4] - firstSpecies),
  );
  // glmnet's lambda is 0.5, with variances that divide by n and not by n - 1.
  return fit(logistic, data, { regParam: (0.5 * (rows.length - 1)) / rows.length }).model;
}

// Spark allows 0.1. glmnet stops early, but not by that much.
const TOLERANCE = 0.01;

describe.skipIf(!python)('irises', () => {
  it('versicolor against virginica', () => {
    const expected = [-6.0824412, 0.245826, 0.1642093, 0.4759487, 1.0383948];
    expect(largestGap(vector(fitIrises('binary', 1)), expected)).toBeLessThan(TOLERANCE);
  });

  it('all three species', () => {
    const model = fitIrises('multiclass', 0);
    const expected = [
      [1.0981324, -0.290986, 0.5510907, -0.1915217, -0.4211946],
      [1.520061, 0.02524501, -0.5310313, 0.03656543, -0.00003144464],
      [-2.61819385, 0.26574097, -0.02005932, 0.15495629, 0.42122607],
    ];
    expected.forEach((values, k) => expect(largestGap(vector(model, k), values)).toBeLessThan(TOLERANCE));
  });
});
