import { compareOnTables } from '../harness/each-table.js';
import { runNode, runPython } from '../harness/programs.js';

const params = { maxIter: 100, maxDepth: 6, stepSize: 0.1 };

const scoringTime = ({ version, scoreSeconds, scoreAgainSeconds, metric }) => ({
  version,
  seconds: scoreSeconds,
  scoreAgainSeconds,
  metric,
});

const contendersFor = (table) => ({
  Fanfold: () => runNode('contenders/trees.js', { table, learner: 'newtonBoost', params }).then(scoringTime),
  XGBoost: () =>
    runPython('peers/xgboost_trees.py', { table, params, bothPredictors: true }, { needs: ['xgboost'] }).then(
      scoringTime,
    ),
});

export async function run(options) {
  return [
    {
      title: 'Batch scoring: 100 trees of depth 6, one thread',
      rows: await compareOnTables(['taxi', 'tall', 'wide'], contendersFor, {
        ...options,
        times: { 'second call': 'scoreAgainSeconds' },
      }),
      notes: [
        "Processor time for a model's first prediction of all test rows (a fifth to a third as many as the table's), from values in memory. XGBoost gets the quicker of `predict` on a ready DMatrix and `inplace_predict`.",
      ],
    },
  ];
}
