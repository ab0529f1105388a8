import type { Page } from 'playwright-core';
import { expect, it } from 'vitest';
import { button, downloaded, drop, IMAGE, link, pricesCsv, QUOTE, TAG, useApp } from './app.js';
import { PHONE, scrollsSideways } from './chromium.js';

const app = useApp();

// The first two tests need a store with nothing in it.
it('says what to do when there is nothing, when a file is unusable and when the server is gone', async () => {
  const page = await app.open('runs', {}, /status of 40[04]|ERR_FAILED/);
  await page.getByText('No runs yet').waitFor();
  await link(page, 'Train a model').click();
  await drop(page, 'empty.csv', '');
  expect(await page.getByRole('alert').innerText()).toMatch(/empty/);

  await page.evaluate(() => (location.hash = '#/models/absent'));
  await page.getByText('There is no model "absent"').waitFor();
  await page.route('**/api/models', (route) => route.abort(), { times: 1 });
  await page.getByRole('navigation').getByRole('link', { name: 'Models' }).click();
  await page.getByText('The server cannot be reached').waitFor();
  await button(page, 'Try again').click();
  await page.getByText('No models yet').waitFor();
});

it('asks for the function key once, and only when the app wants one', async () => {
  const page = await app.open('runs', {}, /status of 401/);
  const keyField = page.getByLabel('Function key');
  await page.getByText('No runs yet').waitFor();
  expect(await keyField.count()).toBe(0);

  // As the Functions host does on Azure.
  await page.route('**/api/**', (route) =>
    route.request().headers()['x-functions-key'] === 'right=='
      ? route.continue()
      : route.fulfill({ status: 401 }),
  );
  await page.reload();
  await keyField.fill('wrong');
  await keyField.press('Enter');
  await page.getByText('did not accept that key').waitFor();
  await keyField.fill(' right== ');
  await keyField.press('Enter');
  await page.getByText('No runs yet').waitFor();

  await page.reload();
  await page.getByText('No runs yet').waitFor();
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
  await page.setViewportSize(PHONE.viewport);
  expect(await scrollsSideways(page)).toBe(false);
  await button(page, 'Forget key').click();
  await keyField.waitFor();
});

it('goes from dropping a CSV to a prediction, and markup in the data stays text', async () => {
  const page = await app.open('');
  await drop(page, '<b>My prices.csv', pricesCsv());
  await page.getByRole('heading', { name: '<b>My prices.csv' }).waitFor();
  await page.getByRole('cell', { name: TAG, exact: true }).waitFor();
  await page.getByLabel('Column to predict').selectOption('price');
  await page.getByLabel('Model name').fill('prices');
  await page.getByLabel('Effort').selectOption('quick');
  await button(page, 'Start training').click();

  await link(page, 'Read the report').click();
  const report = page.frameLocator('iframe');
  await report.getByRole('link', { name: 'Explanation' }).click();
  const importance = report.getByRole('figure').filter({ hasText: 'Permutation importance' });
  expect(await importance.innerText()).toContain(TAG);
  expect(
    await report
      .getByRole('figure')
      .filter({ hasText: `Rows by ${QUOTE}` })
      .innerText(),
  ).toContain(IMAGE);
  expect(await report.locator('script, img, [onfocus], [onerror]').count()).toBe(0);
  expect(await downloaded(page, link(page, 'Download'))).toContain('<title>prices · Fanfold report</title>');
  const pages = (await page.pdf()).toString('latin1').match(/\/Type \/Page\b/g)!;
  expect(pages.length).toBeGreaterThan(2);

  await link(page, 'Run').click();
  await link(page, 'Try a prediction').click();
  const pruning = await app.call('POST', 'prune', { only: 'uploads', olderThanDays: 0, dryRun: true });
  expect(pruning.uploads.count).toBe(1);
  await page.getByLabel(TAG).fill('20');
  await page.getByLabel(QUOTE).selectOption(IMAGE);
  await button(page, 'Predict').click();
  expect(Math.abs(Number(await page.locator('output').innerText()) - 80)).toBeLessThan(3);
  expect(await page.locator('.bars').innerText()).toContain(QUOTE);
  expect(await page.locator('body :is(script, img, [onfocus], [onerror])').count()).toBe(0);
});

it('can be worked by keyboard alone, on a phone', async () => {
  const page = await app.open('', { ...PHONE, colorScheme: 'dark' });
  const tabTo = async (target: ReturnType<Page['locator']>) => {
    await target.waitFor({ state: 'attached' });
    expect(await scrollsSideways(page)).toBe(false);
    for (
      let presses = 0;
      !(await target.evaluate((element) => element === document.activeElement));
      presses++
    ) {
      expect(presses).toBeLessThan(20);
      await page.keyboard.press('Tab');
    }
  };
  const chooser = page.waitForEvent('filechooser');
  await tabTo(page.getByLabel('Drop a file here'));
  await page.keyboard.press('Space');
  await (
    await chooser
  ).setFiles({ name: 'prices.csv', mimeType: 'text/csv', buffer: Buffer.from(pricesCsv()) });
  await tabTo(page.getByLabel('Column to predict'));
  await page.keyboard.type('price');
  await tabTo(page.getByLabel('Effort'));
  await page.keyboard.type('quick');
  for (const control of [
    button(page, 'Start training'),
    link(page, 'Try a prediction'),
    button(page, 'Predict'),
  ]) {
    await tabTo(control);
    await page.keyboard.press('Enter');
  }
  expect(Number(await page.locator('output').innerText())).toBeGreaterThan(10);
  expect(await scrollsSideways(page)).toBe(false);
});
