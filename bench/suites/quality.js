// The automatic search against AutoGluon, CatBoost and LightGBM at their defaults, each on one core.
import { statSync } from 'node:fs';
import path from 'node:path';
import { formatSeconds, significant } from '../harness/markdown.js';
import { withTempFolder } from '../harness/places.js';
import { runFanfold, runNode } from '../harness/programs.js';
import { filesOf, peerResult, PEERS, QUALITY_TABLES } from '../harness/quality-tables.js';

/** FANFOLD_BENCH_EFFORTS=standard,thorough compares efforts, and FANFOLD_BENCH_TABLES picks tables. */
const listed = (name) => process.env[name]?.split(',');

function search(table, effort) {
  const { train, test } = filesOf(table);
  return withTempFolder(async (store) => {
    const flags = { target: table.target, task: table.task, 'test-data': test, effort, store, workers: '1' };
    const args = Object.entries(flags).flatMap(([flag, value]) => [`--${flag}`, value]);
    const { stdout, cpuSeconds } = await runFanfold(['train', train, ...args, '--json']);
    const { best, metric } = JSON.parse(stdout).models.train;
    const model = path.join(store, 'models', 'train', '1', 'model.json');
    const { milliseconds } = await runNode('contenders/score-one-row.js', { model });
    const error = metric === 'auc' ? 1 - best.test.auc : best.test[metric];
    return { error, cpuSeconds, bytes: statSync(model).size, milliseconds };
  });
}

const total = (values) => values.reduce((sum, value) => sum + value, 0);
const geometricMean = (values) => Math.exp(total(values.map(Math.log)) / values.length);

/** @param results For each table, what each contender got. */
function sectionsOf(tables, results, efforts) {
  const contenders = Object.keys(results[0]).filter((name) => results.every((result) => result[name]));
  const yardstick = contenders.includes('AutoGluon') ? 'AutoGluon' : efforts[0];
  const share = (result, name) => result[name].error / result[yardstick].error;
  const row = (table, cell, names = contenders) => ({
    table,
    ...Object.fromEntries(names.map((name) => [name, cell(name)])),
  });
  const all = (valueOf) => results.map(valueOf);
  const rows = [
    ...results.map((result, i) =>
      row(tables[i].name, (name) => {
        const error =
          name === yardstick ? significant(result[name].error, 5) : share(result, name).toFixed(3);
        return `${error} (${formatSeconds(result[name].cpuSeconds)})`;
      }),
    ),
    row('geometric mean', (name) => geometricMean(all((result) => share(result, name))).toFixed(3)),
    row('worst table', (name) => Math.max(...all((result) => share(result, name))).toFixed(3)),
    row('processor time', (name) => formatSeconds(total(all((result) => result[name].cpuSeconds)))),
    row(
      'largest model',
      (name) => `${(Math.max(...all((result) => result[name].bytes)) / 1e6).toFixed(1)} MB`,
      efforts,
    ),
    row(
      'slowest row',
      (name) => `${Math.max(...all((result) => result[name].milliseconds)).toFixed(1)} ms`,
      efforts,
    ),
  ];
  const absent = Object.keys(PEERS).filter((peer) => !contenders.includes(peer));
  const notes = [
    `Test error (1 - AUC, log loss or RMSE) as a share of that of ${yardstick}, with processor time. The peers' results are kept in bench/.cache; delete them to measure again.`,
    ...(absent.length > 0 ? [`Missing: no Python with ${absent.join(', ')}.`] : []),
  ];
  return [{ title: 'Automatic search against AutoGluon', rows, notes }];
}

export async function run({ quick }) {
  const efforts = listed('FANFOLD_BENCH_EFFORTS') ?? ['standard'];
  const names = listed('FANFOLD_BENCH_TABLES') ?? (quick ? ['injury_claims'] : null);
  const tables = QUALITY_TABLES.filter(({ name }) => names?.includes(name) ?? true);
  const results = [];
  for (const table of tables) {
    const result = {};
    for (const effort of efforts) result[effort] = await search(table, effort);
    for (const peer of Object.keys(PEERS)) result[peer] = await peerResult(peer, table);
    console.error(table.name, JSON.stringify(result));
    results.push(result);
  }
  return sectionsOf(tables, results, efforts);
}
