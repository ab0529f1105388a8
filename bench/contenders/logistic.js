// Fits logistic at each tolerance until one reaches the target. The job: { table, params, tolerances, target }.
import { linearKind, logistic } from '../../dist/shared/learners/linear/index.js';
import { computeMetric } from '../../dist/shared/metrics/index.js';
import { peakBytes } from '../harness/peak-memory.js';
import { readTablePart } from '../harness/tables.js';
import { timed } from '../harness/timed.js';

const { table, params, tolerances, target = Infinity } = JSON.parse(process.argv[2]);

function readRows(part) {
  const { rows, columns, label } = readTablePart(table, part);
  return {
    rows,
    columns: columns.map((column) => new Float64Array(column)),
    label: new Float64Array(label).map((value) => Number(value > 0)),
    weight: null,
  };
}

const [train, test] = ['train', 'test'].map(readRows);
const features = table.levels.map((levels, i) =>
  levels > 0
    ? {
        kind: 'categorical',
        name: `x${i}`,
        levels: Array.from({ length: levels }, (_, k) => `${k}`),
        oneHotLevels: levels,
      }
    : { kind: 'numeric', name: `x${i}`, edges: [], center: train.columns[i][0] },
);
const problem = { task: 'binary', classCount: 2, features };

function logLossOn(rows, model) {
  return computeMetric('logLoss', {
    ...problem,
    ...rows,
    prediction: linearKind.predict(model, problem, rows),
  });
}

/** From the model's predictions, as for the peer, and not from what the optimizer says of itself. */
function objectiveOf(model) {
  const { regParam, elasticNetParam: l1Share } = params;
  const scaled = model.weights[0].map((weight, j) => weight * model.deviations[j]);
  const penalty = scaled.reduce(
    (sum, size) => sum + l1Share * Math.abs(size) + ((1 - l1Share) * size ** 2) / 2,
    0,
  );
  return logLossOn(train, model) + regParam * penalty;
}

function fitToTarget() {
  for (const tol of tolerances) {
    const given = logistic.params.parse({ ...params, tol, maxIter: 1000 });
    const [result, seconds] = timed(() =>
      logistic.fit(problem, train, given, { seed: 1, shouldPause: () => false }),
    );
    const objective = objectiveOf(result.model);
    if (objective <= target) return { model: result.model, tol, seconds, objective };
  }
  throw new Error(`No tolerance reaches the objective ${target}.`);
}

const { model, ...measured } = fitToTarget();
console.log(JSON.stringify({ ...measured, metric: logLossOn(test, model), peakBytes: peakBytes() }));
