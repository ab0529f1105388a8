import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { builtFile } from '../../shared/software.js';
import { folderWith } from '../support/tables.js';

const SALES = 'zip;unit price;day\n94107;1,5;02/01/2014\n10001;2,5;03/01/2014\n10001;8;04/01/2014\n';

function fanfold(cwd: string, ...args: string[]) {
  const env = { ...process.env, TMPDIR: cwd, TEMP: cwd };
  return spawnSync(process.execPath, [builtFile('local/cli/main.js'), ...args], {
    cwd,
    env,
    encoding: 'utf8',
  });
}

it('explores a file under the reader flags, and leaves nothing behind', () => {
  const folder = folderWith({ 'sales.csv.gz': gzipSync(`${SALES}cut\n`) });
  const refused = fanfold(folder, 'explore', 'sales.csv.gz');
  expect([refused.status, refused.stderr]).toEqual([
    2,
    expect.stringMatching(/^error: .*column "day".*--date-format.*\n$/),
  ]);

  const flags = ['--date-format', '%d/%m/%Y', '--types', 'zip=text', '--rejected', 'bad.csv', '--json'];
  expect(JSON.parse(fanfold(folder, 'explore', 'sales.csv.gz', ...flags).stdout)).toMatchObject({
    rows: 3,
    rejected: 1,
    columns: [
      { name: 'zip', type: 'text', missing: 0, distinct: 2 },
      { name: 'unit price', type: 'number', min: 1.5, max: 8, mean: 4 },
      { name: 'day', type: 'date', min: '2014-01-02' },
    ],
  });
  expect(readFileSync(path.join(folder, 'bad.csv'), 'utf8')).toContain(
    ',5,it has 1 field where the table has 3,cut',
  );
  expect(readdirSync(folder)).toEqual(['bad.csv', 'sales.csv.gz']);
});

it('writes a recipe that is valid with or without its comments, and queries its cleaned table', () => {
  const folder = folderWith({ 'sales.csv': SALES });
  const init = ['init', 'sales.csv', '--target', 'ZIP', '--date-format', '%d/%m/%Y'];
  expect(fanfold(folder, ...init).status).toBe(0);
  const recipe = readFileSync(path.join(folder, 'sales.yaml'), 'utf8');
  expect(parseRecipe(recipe)).toMatchObject({
    data: ['sales.csv'],
    read: { dateFormat: '%d/%m/%Y' },
    models: [{ target: 'zip' }],
  });
  expect(fanfold(folder, ...init).stderr).toContain('already exists');

  const edited = folderWith({ 'sales.csv': SALES, 'sales.yaml': recipe.replace(/^( *)# /gm, '$1') });
  const { stdout } = fanfold(edited, 'query', 'SELECT day, above_median FROM data', 'sales.yaml');
  expect(stdout).toBe('day,above_median\n2014-01-02,false\n2014-01-03,false\n2014-01-04,true\n');
});

it.each([
  ['explore', '.', '--rejected', 'sales.csv'],
  ['explore', 'sales.csv', '--html', 'sales.csv'],
  ['init', 'sales.csv', '--target', 'zip', '--force', '--out', 'sales.csv'],
])('does not write over its own data: %s %s %s', (...args) => {
  const folder = folderWith({ 'sales.csv': SALES });
  const { status, stderr } = fanfold(folder, ...args, '--date-format', '%d/%m/%Y');
  expect([status, stderr]).toEqual([2, expect.stringContaining('would overwrite the input')]);
  expect(readFileSync(path.join(folder, 'sales.csv'), 'utf8')).toBe(SALES);
});
