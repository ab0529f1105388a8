// Inputs that once gave a wrong value in silence, or an error that named no cause.
import { describe, expect, it } from 'vitest';
import { lookalikeWarnings } from '../../shared/explore/lookalikes.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { footerBytes } from '../../shared/scoring/parquet-output.js';
import { scoreRecords } from '../../shared/scoring/score-records.js';
import { scoreFolder } from '../scoring/score-file.js';
import { handMadeModel } from '../support/models.js';
import { folderWith, readText } from '../support/tables.js';
import { houseRows, withRows } from '../support/training.js';
import { zipOf } from '../support/workbooks.js';

it.each([
  ['\0', '\\u0000'],
  ['\u200b', '\\u200b'],
])('warns of a category that differs by an invisible %j, and its remedy works', async (invisible, shown) => {
  const text = `id,colour\n${'1,red\n'.repeat(9)}2,red${invisible}\n`;
  const [{ message }] = lookalikeWarnings((await readText(text)).parts[0].frame);
  expect(message).toContain(`"red${shown}"`);
  const derive = [{ name: 'colour', sql: /as in (.*)\.$/.exec(message)![1] }];
  expect((await readText(text, {}, { derive })).rows.at(-1)).toEqual([2, 'red']);
  const { warnings } = await scoreRecords(handMadeModel(), [{ size: 1, colour: `red${invisible}` }]);
  expect(warnings).toMatchObject([{ code: 'respelled-category' }]);
});

describe('a pasted recipe', () => {
  const yaml = 'data: a\u00a0b.csv\nmodels:\n  - target: y\n    name: m\n';

  it.each([
    ['in a fence', `\n\`\`\`yaml\n${yaml}\`\`\`\n`],
    ['in a fence, with CRLF', `~~~\n${yaml}~~~`.replaceAll('\n', '\r\n')],
    ['with no-break spaces', yaml.replaceAll(' ', '\u00a0')],
    ['with spaces of no width', yaml.replace('name: ', '\u200bname:\u00a0 ')],
  ])('is read %s, and its values are left alone', (_, text) => {
    expect(parseRecipe(text)).toMatchObject({ data: ['a\u00a0b.csv'], models: [{ target: 'y', name: 'm' }] });
  });

  it.each([
    [`Try this:\n\`\`\`yaml\n${yaml}\`\`\``, 'Line 2 is a Markdown fence'],
    ['target: y\n"data":\u00a0a.csv\nseed: 1\n', 'Line 2 has a no-break space'],
  ])('or else the cause is named', (text, message) => expect(() => parseRecipe(text)).toThrow(message));
});

it.each([
  ['an image', Buffer.from('\x89PNG\r\n\x1a\n', 'latin1')],
  ['a PDF document', '%PDF-1.7\n'],
  ['a Word document', zipOf({ '[Content_Types].xml': '<Types/>', 'word/document.xml': '<document/>' })],
  ['a Word document', '{\\rtf1\\ansi a,b}'],
])('refuses %s as no table', (what, content) =>
  expect(readText(content)).rejects.toMatchObject({
    code: 'not-a-table',
    message: expect.stringContaining(what),
  }),
);

it('names encryption where the footer of a Parquet file is plain', async () => {
  const described = { 1: 1, 2: [0], 3: ['n'], 4: 0, 5: 1n, 6: 4n, 7: 4n, 9: 4n };
  // Field 8 says with which key the chunk is encrypted.
  const group = { 1: [{ 2: 4n, 3: described, 8: { 1: {} } }], 2: 4n, 3: 1n };
  const file = Buffer.concat([Buffer.from('PAR1\x15abc'), footerBytes([{ 1: 1, 3: 0, 4: 'n' }], [group], 1)]);
  await expect(readText(file)).rejects.toMatchObject({ code: 'encrypted-parquet' });
});

it('names a target that is too large to learn', async () => {
  const rows = houseRows(60).map((row) => ({ ...row, price: row.price * 1e160 }));
  const { error } = await withRows(rows).run({
    models: [{ target: 'price', candidates: [{ learner: 'linear' }] }],
  });
  expect(error).toMatchObject({
    userError: true,
    message: expect.stringMatching(/"price" reaches .*overflow/),
  });
});

it('names the row and the column of a prediction that overflows', async () => {
  const cause = 'the prediction overflows the range of numbers; its largest input is 1e+308 in column "size"';
  const rows = [1, 1e308, 2].map((size) => ({ size, colour: 'red' }));
  await expect(scoreRecords(handMadeModel(), rows)).rejects.toThrow(`Row 2: ${cause}`);
  const folder = folderWith({ 'in.csv': 'size,colour,price\n1,red,13\n1e308,red,1\n2,red,15\n' });
  const { records, summary } = await scoreFolder(handMadeModel(), folder);
  expect(records.map(({ prediction }) => prediction)).toEqual([13, null, 15]);
  expect(summary).toMatchObject({ metrics: { rmse: 0 }, unreadableRows: [{ line: 3, reason: cause }] });
});
