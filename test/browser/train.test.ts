import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { workbookOf } from '../support/workbooks.js';
import { button, csvOf, downloaded, drop, hiddenWidths, link, pricesCsv, useApp } from './app.js';
import { PHONE } from './chromium.js';

const app = useApp();

const mainText = (page: Page) => page.locator('main').innerText();
const membersCsv = csvOf(['id', 'age', 'note', 'stays'], 296, (i) => [
  i,
  20 + (i % 40),
  i % 3,
  i % 50 === 0 ? '' : i % 40 < 15 !== (i % 11 === 0) ? 'no' : 'yes',
]);

it('warns of broken rows, offers them when the run fails, and runs again with the choices kept', async () => {
  const page = await app.open('');
  await drop(page, 'members.csv', membersCsv + '\n1,2,3,yes,extra,cells'.repeat(4));
  await page.getByText('4 rows cannot be read. That is over 1.0%').waitFor();
  await page.getByLabel('Column to predict').selectOption('stays');
  await page.getByText('6 rows of 296 will be left out for having no stays').waitFor();
  await page.getByLabel('Positive class').selectOption('no');
  await page.getByLabel('Effort').selectOption('quick');
  await page.getByLabel('Use note').uncheck();
  await page.getByLabel('Use note').press('Enter');
  await page.getByLabel('Model name').fill('members');
  await button(page, 'Start training').click();

  await page.getByText('This run failed').waitFor();
  expect((await downloaded(page, button(page, 'Download the rejected rows'))).match(/extra/g)).toHaveLength(
    4,
  );
  expect(await page.locator('.facts').innerText()).toMatch(
    /Data\s+members\.csv\s+Target\s+stays\s+Left out\s+note/,
  );
  expect(await mainText(page)).toContain('set “Broken rows” to “Go on without them”');
  expect(await mainText(page)).not.toMatch(/read\.\w/);
  expect((await app.call('GET', 'runs')).runs.map(({ recipe }) => recipe)).toEqual(['members']);

  await link(page, 'Run again').click();
  expect(await page.getByLabel('Use note').isChecked()).toBe(false);
  await page.getByLabel('Broken rows').selectOption('Go on without them');
  await button(page, 'Start training').click();
  await button(page, 'Download 4 rejected rows').waitFor();
  await expect.poll(() => page.locator('.facts').innerText()).toMatch(/Columns\s+(id, )?age\s+Left out/);
  const [{ runId }] = (await app.call('GET', 'runs')).runs;
  expect(await app.call('GET', `runs/${runId}/recipe`)).toMatchObject({
    name: 'members',
    models: [{ target: 'stays', ignore: ['note'], positiveClass: 'no', effort: 'quick' }],
  });

  await page.goBack();
  await page.getByText('The name members is taken').waitFor();
  expect(await page.getByLabel('Broken rows').inputValue()).toBe('1');
});

it('offers the date order, the header and the sheet that its messages ask for', async () => {
  const page = await app.open('');
  await drop(
    page,
    'days.csv',
    csvOf(['day', 'sold'], 12, (i) => [`0${1 + (i % 9)}/02/2024`, i]),
  );
  expect(await page.getByRole('alert').innerText()).toContain('Set “Date order” to %d/%m/%Y');
  await page.getByLabel('Date order').fill('%d/%m/%Y');
  await page.keyboard.press('Tab');
  await page.getByRole('cell', { name: '2024-02-01 to 2024-02-09' }).waitFor();

  await drop(page, 'bare.csv', '71,8\n1,2\n3,4\n5,6');
  await page.getByRole('cell', { name: 'column1', exact: true }).waitFor();
  await page.getByLabel('Header').selectOption('The first row');
  await page.getByRole('cell', { name: '71', exact: true }).waitFor();

  await drop(
    page,
    'book.xlsx',
    workbookOf([
      ['a', 'b'],
      [1, 2],
      [3, 4],
    ]),
  );
  await page.getByText('2 rows and 2 columns').waitFor();
  await page.getByText('How the file is read').click();
  await page.getByLabel('Sheet').fill('Absent');
  await page.keyboard.press('Tab');
  await page.getByText('has no sheet "Absent"').waitFor();
});

it('says that a picture is no table, does not keep it, and takes the focus there', async () => {
  const stored = async () =>
    (await app.call('POST', 'prune', { only: 'uploads', olderThanDays: 0, dryRun: true })).uploads.count;
  const before = await stored();
  const page = await app.open('');
  await page.getByLabel('Drop a file here').focus();
  await drop(page, 'photo.png', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex'));
  expect(await page.getByRole('alert').innerText()).toMatch(/^photo\.png is an image, not a table/);
  await expect.poll(() => page.evaluate(() => document.activeElement!.role)).toBe('alert');
  expect(await stored()).toBe(before);
});

it('gives files with Cyrillic names distinct model names', async () => {
  const page = await app.open('');
  const names = [];
  for (const file of ['цены.csv', 'дома.csv']) {
    await drop(
      page,
      file,
      csvOf(['площадь', 'цена'], 30, (i) => [i, 2 * i]),
    );
    await page.getByRole('heading', { name: file }).waitFor();
    await page.getByLabel('Column to predict').selectOption('цена');
    await page.getByText('Target', { exact: true }).waitFor();
    names.push(await page.getByLabel('Model name').inputValue());
  }
  expect(new Set(names.filter((name) => /^model-\w+$/.test(name))).size).toBe(2);
});

it('starts one run when Start is pressed again after a lost reply, and runs any recipe again', async () => {
  const name = 'a_stored_recipe_with_a_name_that_has_no_place_to_break_at_all';
  await app.call('PUT', `uploads/lost/rows.csv`, pricesCsv());
  await app.call('PUT', `recipes/${name}`, {
    data: 'uploads/lost/',
    models: [{ target: 'price', candidates: [{ learner: 'linear' }] }],
  });
  const runs = async () => (await app.call('GET', `runs?recipe=${name}`)).runs;
  const page = await app.open('', PHONE, /ERR_FAILED/);
  await page.route('**/api/runs', (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await button(page, `Run ${name}`).waitFor();
  expect(await hiddenWidths(page)).toEqual([0]);
  await button(page, `Run ${name}`).click();
  await page.getByText('The server cannot be reached').waitFor();
  await button(page, `Run ${name}`).click();
  await link(page, 'Run again').click();
  expect(await runs()).toHaveLength(1);

  await button(page, 'Start training').click();
  await link(page, 'Read the report').waitFor();
  expect(await runs()).toHaveLength(2);
});
