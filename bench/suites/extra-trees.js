import { compareOnTables } from '../harness/each-table.js';
import { runNode, runPython } from '../harness/programs.js';

const job = { learner: 'extraTrees', params: { numTrees: 10, maxLeaves: 4096 } };

const contendersFor = (table) => ({
  Fanfold: () => runNode('contenders/trees.js', { ...job, table }),
  'scikit-learn': () => runPython('peers/sklearn_forest.py', { ...job, table }, { needs: ['sklearn'] }),
});

export async function run(options) {
  const times = { 'without binning': 'fitSeconds' };
  return [
    {
      title: 'Extra trees: 10 trees of 4,096 leaves, one thread',
      rows: await compareOnTables(['taxi', 'tall'], contendersFor, { ...options, times, secondsEach: 15 }),
      notes: [
        "Processor time. Fanfold's includes cutting features into 255 bins. It splits the leaf with the most error first, and scikit-learn the one whose cut gains most.",
      ],
    },
  ];
}
