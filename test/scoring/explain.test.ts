import { expect, it } from 'vitest';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { handMadeModel } from '../support/models.js';
import { folderWith } from '../support/tables.js';
import { houseRows, withRows } from '../support/training.js';
import { scoreFolder } from './score-file.js';

it('gives each column its contribution, and none to a row that cannot be read', async () => {
  const folder = folderWith({ 'in.csv': 'size,colour,score\n7,green,a\nbig,red,b\n5,red,c\n' });
  const { records } = await scoreFolder(handMadeModel(), folder, { explain: true, keep: ['score'] });
  expect(records.map(Object.values)).toEqual([
    ['a', 27, 22, 4, 1, 27],
    ['b', null, null, null, null, null],
    ['c', 21, 22, 0, -1, 21],
  ]);
  expect(Object.keys(records[0])).toEqual([
    'input_score',
    'prediction',
    'base',
    'contribution_size',
    'contribution_colour',
    'score',
  ]);
});

it('agrees with a request, for the predicted one of several classes', async () => {
  const candidates = [{ learner: 'newton-boost', params: { maxIter: 5 } }];
  const { file } = await withRows(houseRows(300)).train({ models: [{ target: 'colour', candidates }] });
  const rows = houseRows(1100, 2);
  const folder = folderWith({ 'in.jsonl': rows.map((row) => JSON.stringify(row)).join('\n') });
  const { records } = await scoreFolder(file, folder, { explain: true });
  const [{ explanation, ...answer }] = (await scoreRecords(file, rows.slice(-1), { explain: true }))
    .predictions;
  const parts = Object.entries(explanation!.columns).map(([name, part]) => [`contribution_${name}`, part]);
  expect(records.at(-1)).toMatchObject({
    base: explanation!.base,
    score: explanation!.score,
    ...Object.fromEntries(parts),
  });
  const { base, columns } = explanation!.effects!;
  const total = Object.values(columns).reduce((sum, part) => sum + part, base);
  expect(total).toBeCloseTo(answer[`probability_${explanation!.class}`], 9);
});
