// `fanfold train DATA --target COLUMN` with nothing else, against the usual tools at their defaults.
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { formatSeconds, significant } from '../harness/markdown.js';
import { Missing } from '../harness/missing.js';
import { referenceData, withTempFolder } from '../harness/places.js';
import { runFanfold, runPython } from '../harness/programs.js';

const TABLES = [
  { name: 'Adult', file: 'adult_train_noheader.csv', target: 'column15', metric: 'auc', header: false },
  {
    name: 'Bank marketing',
    file: 'bank_additional_semicolon.csv',
    target: 'y',
    metric: 'auc',
    delimiter: ';',
    ignore: ['duration'],
  },
  {
    name: 'California housing',
    file: 'california_housing.csv',
    target: 'median_house_value',
    metric: 'rmse',
  },
  {
    name: 'Ames housing',
    file: 'ames_housing.tsv',
    target: 'SalePrice',
    metric: 'rmse',
    delimiter: '\t',
    ignore: ['Order', 'PID'],
  },
  { name: 'Letter recognition', file: 'letter_recognition.csv', target: 'letter', metric: 'logLoss' },
];

/** Every fourth data row is a test row. None of these files has a line break inside a field. */
function split({ file, header = true }, folder) {
  const lines = readFileSync(referenceData(`tabular/${file}`), 'utf8')
    .split(/\r?\n/)
    .filter(Boolean);
  const names = header ? lines.splice(0, 1) : [];
  const [train, test] = ['train', 'test'].map((part) => {
    const partFile = path.join(folder, part + path.extname(file));
    writeFileSync(
      partFile,
      [...names, ...lines.filter((_, row) => (row % 4 === 3) === (part === 'test')), ''].join('\n'),
    );
    return partFile;
  });
  return { train, test };
}

async function peerScores(table, files) {
  try {
    return (
      await runPython(
        'peers/defaults.py',
        { ...table, ...files },
        { needs: ['pandas', 'sklearn', 'xgboost'], threads: 2 },
      )
    ).scores;
  } catch (error) {
    if (error instanceof Missing) return null;
    throw error;
  }
}

async function rowFor(table, folder) {
  const { name, target, metric, ignore } = table;
  const files = split(table, folder);
  const flags = [
    '--target',
    target,
    '--test-data',
    files.test,
    ...(ignore ? ['--ignore', ignore.join(',')] : []),
  ];
  const { stdout, seconds } = await runFanfold([
    'train',
    files.train,
    ...flags,
    '--store',
    path.join(folder, 'store'),
    '--workers',
    '2',
    '--json',
  ]);
  const { learner, test } = JSON.parse(stdout).models.train.best;
  const row = {
    table: name,
    metric,
    Fanfold: significant(test[metric], 5),
    winner: learner,
    time: formatSeconds(seconds),
  };

  const peers = await peerScores(table, files);
  if (!peers)
    return { ...row, 'against the best peer': 'missing: no Python with pandas, sklearn and xgboost' };
  const gap =
    metric === 'auc'
      ? test.auc - Math.max(...Object.values(peers))
      : 1 - test[metric] / Math.min(...Object.values(peers));
  const size = metric === 'auc' ? Math.abs(gap).toFixed(4) : `${(100 * Math.abs(gap)).toFixed(1)}%`;
  return {
    ...row,
    ...Object.fromEntries(Object.entries(peers).map(([peer, score]) => [peer, significant(score, 5)])),
    'against the best peer': `${size} ${gap > 0 ? 'better' : 'worse'}`,
  };
}

export async function run({ quick }) {
  const rows = [];
  for (const table of quick ? TABLES.slice(1, 2) : TABLES)
    rows.push(await withTempFolder((folder) => rowFor(table, folder)));
  const note =
    'Scores on every fourth row, held out. Time is from start to exit, on 2 cores. The peers run at their defaults, with text one-hot encoded and missing numbers set to the median.';
  return [{ title: 'Automatic search', rows, notes: [note] }];
}
