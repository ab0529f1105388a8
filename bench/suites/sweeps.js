// Whole searches on the taxi trips, from the start of a process to its exit, on two cores.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { compare, comparisonRows } from '../harness/compare.js';
import { referenceData, withTempFolder } from '../harness/places.js';
import { runFanfold, runPython } from '../harness/programs.js';
import { prepareTable, TAXI } from '../harness/tables.js';

const FOLDS = 3;
const CORES = 2;

const FOREST_GRID = { maxDepth: [5, 10], numTrees: [25, 50] };
const BOOSTING_GRID = { maxDepth: [3, 4, 6, 8], stepSize: [0.05, 0.1, 0.2], maxIter: [25, 50] };

/** From the Parquet files to a published model and its report, with an empty cache. */
function train(candidate, { quick, share }) {
  const features = [...TAXI.numbers, ...TAXI.categories];
  const recipe = {
    name: 'tips',
    data: path.join(referenceData('taxi-2013'), quick ? 'part-r-0000[0-4]*.parquet' : '*.parquet'),
    where: TAXI.where,
    split: { testWhere: TAXI.testWhere },
    validation: { folds: FOLDS },
    sweep: { share },
    models: [{ target: 'tip_amount', task: 'regression', features, candidates: [candidate] }],
  };
  return withTempFolder(async (folder) => {
    const file = path.join(folder, 'tips.json');
    writeFileSync(file, JSON.stringify(recipe));
    const store = path.join(folder, 'store');
    const { stdout, ...measured } = await runFanfold([
      'train',
      file,
      '--store',
      store,
      '--workers',
      `${CORES}`,
      '--json',
    ]);
    return { ...measured, metric: JSON.parse(stdout).models.tips.best.test.rmse };
  });
}

async function sweepRows(candidate, peerName, runPeer, options) {
  const results = await compare(
    {
      Fanfold: () => train(candidate, { ...options, share: false }),
      [peerName]: () => runPeer().then((result) => ({ ...result, seconds: result.processSeconds })),
      'Fanfold, `sweep: { share: true }`': () => train(candidate, { ...options, share: true }),
    },
    { ...options, secondsEach: 20 },
  );
  return comparisonRows(results, { metric: 'RMSE' });
}

export async function run(options) {
  referenceData('taxi-2013');
  const table = await prepareTable('taxi', options);
  const gridSearch = () =>
    runPython(
      'peers/sklearn_forest.py',
      { table, grid: FOREST_GRID, folds: FOLDS, processes: CORES },
      { needs: ['sklearn'] },
    );
  const cvLoop = () =>
    runPython(
      'peers/xgboost_trees.py',
      { table, grid: BOOSTING_GRID, folds: FOLDS, threads: CORES },
      { needs: ['xgboost'], threads: CORES },
    );
  const forest = { learner: 'random-forest', params: { maxBins: 255 }, grid: FOREST_GRID };
  const boosting = { learner: 'newton-boost', grid: BOOSTING_GRID };
  const note =
    'Wall time from start to exit. Fanfold reads the Parquet files, publishes the model and writes the report; its peer starts from prepared arrays. Memory is added over all processes.';
  return [
    {
      title: 'The forest sweep of walkthrough A (job A9): 4 forests, 3 folds and a refit, 2 cores',
      rows: await sweepRows(forest, 'GridSearchCV, scikit-learn', gridSearch, options),
      notes: [note],
    },
    {
      title: 'A boosting sweep: 24 combinations, 3 folds and a refit, 2 cores',
      rows: await sweepRows(boosting, 'a loop over xgboost.cv, XGBoost', cvLoop, options),
      notes: [
        `The grid is ${Object.entries(BOOSTING_GRID)
          .map(([name, values]) => `${name} ${values.join(', ')}`)
          .join('; ')}.`,
      ],
    },
  ];
}
