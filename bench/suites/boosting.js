import { compareOnTables } from '../harness/each-table.js';
import { findLightgbm } from '../harness/lightgbm.js';
import { runNode, runPython } from '../harness/programs.js';
import { TABLE_NAMES } from '../harness/tables.js';

const params = { maxIter: 100, maxDepth: 6, stepSize: 0.1 };

export const contendersFor = (table) => ({
  Fanfold: () => runNode('contenders/trees.js', { table, learner: 'newtonBoost', params }),
  LightGBM: () => {
    const { needs, library } = findLightgbm();
    return runPython('peers/lightgbm_trees.py', { table, params, library }, { needs });
  },
  XGBoost: () => runPython('peers/xgboost_trees.py', { table, params }, { needs: ['xgboost'] }),
});

export async function run(options) {
  const times = { 'without binning': 'fitSeconds' };
  return [
    {
      title: 'Boosting: 100 trees of depth 6, one thread',
      rows: await compareOnTables(TABLE_NAMES, contendersFor, { ...options, times }),
      notes: [
        'Processor time to bin and fit, with 255 bins, a rate of 0.1, an L2 penalty of 1 and native categories. The ratio is to Fanfold. Memory is the whole process, data included.',
      ],
    },
  ];
}
