// Bins a table, fits one tree learner and scores it, on this thread. The job: { table, learner, params }, and
// perhaps a `predictionsFile` to write the test rows' predictions to, as doubles.
import { writeFileSync } from 'node:fs';
import { binEdges, binValues } from '../../dist/shared/learners/trees/bin-edges.js';
import * as trees from '../../dist/shared/learners/trees/index.js';
import { peakBytes } from '../harness/peak-memory.js';
import { readTablePart } from '../harness/tables.js';
import { timed } from '../harness/timed.js';

/** As many rows as the pipeline looks at to place the bin edges. */
const EDGE_SAMPLE_ROWS = 65_536;

/** Only the binning is timed: like each peer, Fanfold starts from values of the type that it reads. */
function binTable({ levels, task }, { rows, columns, label }) {
  const values = new Float64Array(rows);
  const sample = new Float64Array(Math.min(rows, EDGE_SAMPLE_ROWS));
  const features = [];
  let binSeconds = 0;
  const bins = columns.map((column, i) => {
    values.set(column);
    const [codes, seconds] = timed(() => {
      for (let k = 0; k < sample.length; k++) sample[k] = values[Math.floor((k * rows) / sample.length)];
      features[i] =
        levels[i] > 0
          ? { kind: 'categorical', name: `x${i}`, levels: Array.from({ length: levels[i] }, String) }
          : { kind: 'numeric', name: `x${i}`, edges: binEdges(sample) };
      return binValues(
        values,
        features[i].edges ?? Array.from({ length: levels[i] - 1 }, (_, level) => level),
      );
    });
    binSeconds += seconds;
    return codes;
  });
  return {
    binSeconds,
    problem: { task, classCount: task === 'binary' ? 2 : 0, features },
    set: {
      rows,
      columns: bins,
      label: new Float64Array(label),
      weight: null,
      stoppingRows: new Uint8Array(rows),
    },
  };
}

function testMetric(task, label, predictions) {
  const loss = (y, p) => (task === 'binary' ? -Math.log(Math.max(1e-15, y ? p : 1 - p)) : (y - p) ** 2);
  const mean = label.reduce((sum, y, row) => sum + loss(y, predictions[row]), 0) / label.length;
  return task === 'binary' ? mean : Math.sqrt(mean);
}

const { table, learner: name, params, predictionsFile } = JSON.parse(process.argv[2]);
const learner = trees[name];
const train = readTablePart(table, 'train');
const { problem, set, binSeconds } = binTable(table, train);
const control = { seed: 1, shouldPause: () => false };
const [{ model }, fitSeconds] = timed(() => learner.fit(problem, set, learner.params.parse(params), control));

const test = readTablePart(table, 'test');
const matrix = { rows: test.rows, columns: test.columns.map((column) => new Float64Array(column)) };
const [predictions, scoreSeconds] = timed(() => trees.treeKind.predict(model, problem, matrix));
const [, scoreAgainSeconds] = timed(() => trees.treeKind.predict(model, problem, matrix));
if (predictionsFile) writeFileSync(predictionsFile, predictions);
const metric = testMetric(table.task, test.label, predictions);
console.log(
  JSON.stringify({
    seconds: binSeconds + fitSeconds,
    fitSeconds,
    scoreSeconds,
    scoreAgainSeconds,
    metric,
    peakBytes: peakBytes(),
  }),
);
