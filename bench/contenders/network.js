// Fits neural-net at its defaults. The job: { table, maxRows }.
import { networkKind } from '../../dist/shared/learners/network/kind.js';
import { neuralNet } from '../../dist/shared/learners/network/neural-net.js';
import { computeMetric } from '../../dist/shared/metrics/index.js';
import { peakBytes } from '../harness/peak-memory.js';
import { readTablePart } from '../harness/tables.js';
import { timed } from '../harness/timed.js';

const { table, maxRows } = JSON.parse(process.argv[2]);

/** Evenly spaced rows, the same as the peer takes. */
function readRows(part) {
  const whole = readTablePart(table, part);
  const rows = Math.min(whole.rows, maxRows);
  const take = (cells) =>
    new Float64Array(rows).map((_, row) => cells[Math.floor((row * whole.rows) / rows)]);
  const stoppingRows = new Uint8Array(rows).map((_, row) => Number(row % 10 === 0));
  return { rows, columns: whole.columns.map(take), label: take(whole.label), weight: null, stoppingRows };
}

const [train, test] = ['train', 'test'].map(readRows);
const features = table.levels.map((levels, i) =>
  levels > 0
    ? { kind: 'categorical', name: `x${i}`, levels: Array.from({ length: levels }, (_, k) => `${k}`) }
    : { kind: 'numeric', name: `x${i}` },
);
const problem = { task: table.task, classCount: table.task === 'binary' ? 2 : 0, features };

const [{ model }, seconds] = timed(() =>
  neuralNet.fit(problem, train, neuralNet.params.parse({}), { seed: 1, shouldPause: () => false }),
);
const prediction = networkKind.predict(model, problem, test);
const metric = computeMetric(table.task === 'binary' ? 'logLoss' : 'rmse', {
  ...problem,
  ...test,
  prediction,
});
console.log(JSON.stringify({ seconds, metric, peakBytes: peakBytes() }));
