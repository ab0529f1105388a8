// Each loss of newton-boost against the same one in LightGBM, judged on test rows by that loss itself.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { compare } from '../harness/compare.js';
import { findLightgbm } from '../harness/lightgbm.js';
import { formatRatio, formatSeconds, significant } from '../harness/markdown.js';
import { Missing } from '../harness/missing.js';
import { withTempFolder } from '../harness/places.js';
import { runNode, runPython } from '../harness/programs.js';
import { prepareTable, readTablePart } from '../harness/tables.js';

const SETTINGS = { maxIter: 100, maxDepth: 6, stepSize: 0.1 };

/** The loss of a prediction p for a label y. The last three are deviances. */
const ROW_LOSSES = {
  squared: (y, p) => (y - p) ** 2,
  absolute: (y, p) => Math.abs(y - p),
  huber: (y, p, { huberDelta }) =>
    Math.abs(y - p) <= huberDelta ? (y - p) ** 2 / 2 : huberDelta * (Math.abs(y - p) - huberDelta / 2),
  quantile: (y, p, { quantile }) => (y - p) * (y < p ? quantile - 1 : quantile),
  poisson: (y, p) => 2 * ((y > 0 ? y * Math.log(y / p) : 0) - y + p),
  tweedie: (y, p, { variancePower: v }) =>
    2 * (y ** (2 - v) / ((1 - v) * (2 - v)) - (y * p ** (1 - v)) / (1 - v) + p ** (2 - v) / (2 - v)),
  gamma: (y, p) => 2 * (Math.log(p / y) + y / p - 1),
};

/** Half the tips are 0, which gamma cannot take. Durations are positive and skewed. */
const CASES = [
  ['taxi', { lossType: 'squared' }],
  ['taxi', { lossType: 'absolute' }],
  ['taxi', { lossType: 'huber', huberDelta: 1 }],
  ['taxi', { lossType: 'quantile', quantile: 0.9 }],
  ['taxi', { lossType: 'poisson' }],
  ['taxi', { lossType: 'tweedie', variancePower: 1.5 }],
  ['durations', { lossType: 'absolute' }],
  ['durations', { lossType: 'huber', huberDelta: 120 }],
  ['durations', { lossType: 'quantile', quantile: 0.1 }],
  ['durations', { lossType: 'poisson' }],
  ['durations', { lossType: 'gamma' }],
];

function contendersFor(table, params) {
  const { label } = readTablePart(table, 'test');
  const judged = (fit) => () =>
    withTempFolder(async (folder) => {
      const predictionsFile = path.join(folder, 'predictions.f64');
      const result = await fit({ table, params, predictionsFile });
      const predictions = new Float64Array(new Uint8Array(readFileSync(predictionsFile)).buffer);
      const total = label.reduce(
        (sum, y, row) => sum + ROW_LOSSES[params.lossType](y, predictions[row], params),
        0,
      );
      return { ...result, metric: total / label.length };
    });
  return {
    ours: judged((job) => runNode('contenders/trees.js', { ...job, learner: 'newtonBoost' })),
    theirs: judged((job) => {
      const { needs, library } = findLightgbm();
      return runPython('peers/lightgbm_trees.py', { ...job, library }, { needs });
    }),
  };
}

export async function run(options) {
  const rows = [];
  for (const [name, loss] of CASES) {
    const table = await prepareTable(name, options);
    const { ours, theirs } = await compare(contendersFor(table, { ...SETTINGS, ...loss }), options);
    if (theirs.missing) throw new Missing(theirs.missing);
    rows.push({
      table: table.title,
      loss: Object.values(loss).join(' '),
      'test loss': significant(ours.metric, 5),
      "LightGBM's": significant(theirs.metric, 5),
      'loss ratio': (ours.metric / theirs.metric).toFixed(4),
      time: formatSeconds(ours.seconds),
      "LightGBM's time": formatRatio(theirs.seconds / ours.seconds),
    });
  }
  return [
    {
      title: 'Losses: 100 trees of depth 6, one thread',
      rows,
      notes: [
        'Processor time to bin and fit, with the settings of the boosting suite. A loss ratio below 1 and a time above 1x favour Fanfold.',
      ],
    },
  ];
}
