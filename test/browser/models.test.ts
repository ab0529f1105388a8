import { beforeAll, expect, it } from 'vitest';
import { button, downloaded, drop, hiddenWidths, link, pricesCsv, QUOTE, TAG, useApp } from './app.js';
import { PHONE } from './chromium.js';

const app = useApp();

const setChampion = (version: number, reason?: string) =>
  app.call('PUT', 'models/prices/aliases/champion', { version, reason });
const champion = async () => (await app.call('GET', 'models/prices')).aliases.champion;

beforeAll(async () => {
  await app.train('prices', pricesCsv(), { target: 'price', candidates: [{ learner: 'gbt' }] });
  await app.train('prices', pricesCsv(), { target: 'price' }, { promote: 'never' });
});

it('compares versions, tries one, promotes it and rolls back', async () => {
  const page = await app.open('models');
  await link(page, 'prices').click();
  expect(await page.getByRole('table', { name: 'Comparison' }).innerText()).toMatch(
    /RMSE.*better[^]*Learner\s+gbt\s+linear/,
  );
  for (const width of [360, 700, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    expect(await hiddenWidths(page), `at ${width}`).toEqual([0, 0, 0]);
  }
  await link(page, 'Try version 2').click();
  await page.getByText('With version 2.').waitFor();
  await page.goBack();

  await button(page, 'Promote version 2').click();
  await page.getByText('Version 2 is now the champion').waitFor();
  expect(await champion()).toBe(2);
  await button(page, 'Roll back').click();
  await page.getByText('Rolled back champion to version 1').waitFor();
  expect(await champion()).toBe(1);
});

it('does not roll back a champion other than the one shown, and shows all of the history', async () => {
  for (let move = 0; move < 21; move++) await setChampion(2 - (move % 2), `Reason ${move}.`);
  const page = await app.open('models/prices', {}, /status of 409/);
  await button(page, /^Show all 2\d$/).click();
  await page.getByText('Reason 0.').waitFor();
  await app.train('prices', pricesCsv(), { target: 'price', ignore: ['submit'] }, { promote: 'always' });
  await button(page, 'Roll back').click();
  await page.getByRole('alert').waitFor();
  expect(await champion()).toBe(3);
});

it('gives notice of a promotion elsewhere while the form is open', async () => {
  await setChampion(1);
  const page = await app.open('models/prices/predict');
  await page.getByText('With version 1, the champion.').waitFor();
  await setChampion(2);
  await page.getByText('Version 2 has become the champion').waitFor();
  await page.getByText('With version 1.').waitFor();
});

it('scores a file, with its metrics, warnings and predictions, and counts it in the monitoring', async () => {
  const page = await app.open('models/prices', PHONE);
  await page.getByText('It has scored no rows').waitFor();
  await link(page, 'Score a file').click();
  await page.getByText('Drop a file here').waitFor();
  await drop(page, 'wrong.csv', 'a,b\n1,2');
  expect(await page.getByRole('alert').innerText()).toContain('The data lacks');

  await drop(page, 'new.csv', pricesCsv(300).replace(/^"(\d+)"/gm, '"10$1"'));
  await page.getByText('Scored 300 rows').waitFor();
  expect(await page.locator('.tiles').innerText()).toMatch(/^RMSE\s+[\d,]+/);
  expect(await page.locator('.warnings').innerText()).toContain(TAG);
  const lines = (await downloaded(page, button(page, 'Download the predictions'))).trim().split('\n');
  expect([lines.length, lines[0]]).toEqual([301, expect.stringMatching(/submit,price,prediction/)]);

  await link(page, 'prices').click();
  expect(await page.getByRole('table', { name: 'Monitoring by day' }).innerText()).toMatch(
    /\d{4}-\d\d-\d\d v\d\s+300\s+Drifted/,
  );
  expect(Math.max(...(await hiddenWidths(page)))).toBe(0);
});

it('puts the scores on the same rows first when the data differs', async () => {
  await app.train('fair', pricesCsv(240, 3), { target: 'price' });
  const { models } = await app.train('fair', pricesCsv(400, 1), { target: 'price', ignore: [QUOTE] });
  const { champion, challenger } = models.fair.promotion.comparison;
  const page = await app.open('models/fair', PHONE);
  const table = page.getByRole('table', { name: 'Comparison' });
  expect(challenger).toBeGreaterThan(champion);
  expect(await table.locator('tbody tr').first().innerText()).toMatch(/RMSE on the same \d+ rows[^]*worse/);
  expect(await table.locator('.badge').count()).toBe(1);
});

it('shows a version that a gate holds, and why, on a phone', async () => {
  await app.train('held', pricesCsv(), { target: 'price' });
  const { models } = await app.train(
    'held',
    pricesCsv(300).replace(/"([\d.]+)"$/gm, (_, price) => String(100 * price)),
    { target: 'price' },
  );
  expect(models.held.promotion.held).toBeDefined();
  const page = await app.open('models/held', PHONE);
  await page.getByRole('table', { name: 'Versions' }).getByText('Held', { exact: true }).waitFor();
  expect(await page.locator('.warnings').innerText()).toContain(models.held.promotion.reason);
});
