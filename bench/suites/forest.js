import { compareOnTables } from '../harness/each-table.js';
import { runNode, runPython } from '../harness/programs.js';

const params = { numTrees: 25, maxDepth: 10 };

const contendersFor = (table) => ({
  Fanfold: () =>
    runNode('contenders/trees.js', { table, learner: 'randomForest', params: { ...params, maxBins: 255 } }),
  'scikit-learn': () => runPython('peers/sklearn_forest.py', { table, params }, { needs: ['sklearn'] }),
});

export async function run(options) {
  const times = { 'without binning': 'fitSeconds' };
  return [
    {
      title: 'Random forest: 25 trees of depth 10, one thread',
      rows: await compareOnTables(['taxi', 'flights'], contendersFor, { ...options, times, secondsEach: 15 }),
      notes: [
        "Processor time. Fanfold's includes cutting features into 255 bins; scikit-learn finds exact thresholds. Both draw the same number of features at each node.",
      ],
    },
  ];
}
