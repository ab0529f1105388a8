// What a run costs when there is next to nothing to fit.
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { compare } from '../harness/compare.js';
import { formatSeconds, significant } from '../harness/markdown.js';
import { Missing } from '../harness/missing.js';
import { referenceData, withTempFolder } from '../harness/places.js';
import { runFanfold } from '../harness/programs.js';
import { TAXI } from '../harness/tables.js';

const FOLDS = 4;

function train(folder, recipe) {
  const file = path.join(folder, 'recipe.json');
  writeFileSync(file, JSON.stringify(recipe));
  return runFanfold(['train', file, '--store', path.join(folder, 'store'), '--workers', '2', '--json']);
}

function tinySweep(trials) {
  return withTempFolder((folder) => {
    const lines = Array.from({ length: 100 }, (_, row) => `${row},${row % 7},${2 * row + (row % 5)}\n`);
    writeFileSync(path.join(folder, 'tiny.csv'), `a,b,y\n${lines.join('')}`);
    const regParam = Array.from({ length: trials / FOLDS }, (_, i) => i / 100);
    const models = [{ target: 'y', candidates: [{ learner: 'linear', grid: { regParam } }] }];
    return train(folder, { data: 'tiny.csv', validation: { folds: FOLDS }, models });
  });
}

async function tinyTrials(options) {
  const trials = options.quick ? 100 : 1000;
  const { many, few } = await compare(
    { many: () => tinySweep(trials), few: () => tinySweep(FOLDS) },
    { ...options, secondsEach: 20 },
  );
  const each = (1000 * (many.seconds - few.seconds)) / (trials - FOLDS);
  return [
    { work: `${trials} tiny trials`, time: formatSeconds(many.seconds), runs: many.runs },
    { work: `${FOLDS} tiny trials`, time: formatSeconds(few.seconds), runs: few.runs },
    { work: 'each further trial', time: `${significant(each, 2)} ms` },
  ];
}

function repeatedRun(options) {
  const candidates = [
    { learner: 'random-forest', params: { maxBins: 255 }, grid: { maxDepth: [5, 10], numTrees: [25, 50] } },
  ];
  const recipe = {
    data: referenceData('taxi-2013'),
    where: TAXI.where,
    split: { testWhere: TAXI.testWhere },
    models: [{ target: 'tip_amount', features: [...TAXI.numbers, ...TAXI.categories], candidates }],
  };
  return withTempFolder(async (folder) => {
    await train(folder, recipe);
    const { again } = await compare({ again: () => train(folder, recipe) }, options);
    return {
      work: 'the forest sweep again, with nothing changed',
      time: formatSeconds(again.seconds),
      runs: again.runs,
    };
  });
}

export async function run(options) {
  const rows = await tinyTrials(options);
  try {
    rows.push(await repeatedRun(options));
  } catch (error) {
    if (!(error instanceof Missing)) throw error;
    rows.push({ work: 'a repeated run', time: `missing: ${error.message}` });
  }
  return [
    {
      title: 'Overhead',
      rows,
      notes: ['From start to exit, on the embedded host with a folder store and 2 workers.'],
    },
  ];
}
