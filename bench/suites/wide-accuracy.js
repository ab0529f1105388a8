// Among 500 columns, which pairs a fit finds first is a matter of chance, so one table says little about accuracy.
import { compare } from '../harness/compare.js';
import { significant } from '../harness/markdown.js';
import { prepareTable } from '../harness/tables.js';
import { contendersFor } from './boosting.js';

const SEEDS = [0, 1, 2, 3, 4, 5, 6, 7];

export async function run(options) {
  const draws = [];
  for (const seed of SEEDS) {
    const table = await prepareTable('wide', { ...options, seed });
    draws.push(await compare(contendersFor(table), { repeats: 1 }));
  }
  const rows = Object.entries(draws[0]).map(([program, { missing }]) => {
    if (missing) return { program, 'mean RMSE': `missing: ${missing}` };
    const scores = draws.map((draw) => draw[program].metric);
    return {
      program,
      'mean RMSE': significant(scores.reduce((sum, score) => sum + score) / scores.length, 5),
      'table by table': scores.map((score) => significant(score, 4)).join(', '),
    };
  });
  const title = `Boosting: the test metric on ${SEEDS.length} draws of the wide table`;
  return [
    { title, rows, notes: ['The parameters are those of the timed fits, whose table is the first draw.'] },
  ];
}
