import { readFileSync } from 'node:fs';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { syntheticTripsText } from '../../local/demo/synthetic-trips.js';
import { startServer, type Server } from '../../local/serve.js';
import { readSettings } from '../../shared/settings.js';
import { openStore } from '../../shared/storage/open.js';
import { tempFolder } from '../support/temp-folder.js';
import { launchChromium, openPage, PHONE, scrollsSideways } from './chromium.js';

let browser: Browser;
let server: Server;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());
beforeEach(async ({ onTestFinished }) => {
  const store = await openStore({ kind: 'folder', root: tempFolder() });
  server = await startServer({ store, settings: readSettings({ FANFOLD_WORKERS: '2' }), port: 0 });
  // These hooks run last to first, so pages close before the server that they may still be calling.
  onTestFinished(() => server.stop());
});

const TAG = '<script>alert(1)</script>';
const QUOTE = `" onfocus="alert(2)`;
const IMAGE = '<img src=x onerror=alert(3)>';

/** Synthetic: the price is 10 + 2 x size, and 30 more for the IMAGE kind. */
function pricesCsv() {
  const cell = (value: string | number) => `"${String(value).replaceAll('"', '""')}"`;
  const rows = Array.from({ length: 240 }, (_, i) => {
    const [size, special] = [1 + ((i * 7) % 41), i % 3 === 0];
    return [size, special ? IMAGE : QUOTE, i % 5, 10 + 2 * size + (special ? 30 : 0) + (i % 7) / 10];
  });
  return [[TAG, QUOTE, 'submit', 'price'], ...rows].map((row) => row.map(cell).join(',')).join('\n');
}

async function drop(page: Page, name: string, text: string) {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([file.text], file.name));
      return transfer;
    },
    { name, text },
  );
  await page.getByText('Drop a file here').dispatchEvent('drop', { dataTransfer });
}

async function callApi(method: string, path: string, body?: string | object) {
  const response = await fetch(`${server.url}/api/${path}`, {
    method,
    body: typeof body === 'object' ? JSON.stringify(body) : body,
  });
  expect(response.ok, path).toBe(true);
  return response.json();
}

async function train(learner: string) {
  const { runId } = await callApi('POST', 'runs', {
    name: 'prices',
    promote: 'never',
    models: [{ target: 'price', candidates: [{ learner }] }],
  });
  await expect.poll(async () => (await callApi('GET', `runs/${runId}`)).status).toBe('succeeded');
}

const button = (page: Page, name: string) => page.getByRole('button', { name });
const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true });

it('goes from dropping a CSV to a prediction, and markup in the data stays text', async () => {
  const page = await openPage(browser);
  await page.goto(server.url);
  await drop(page, '<b>My prices.csv', pricesCsv());
  await page.getByRole('heading', { name: '<b>My prices.csv' }).waitFor();
  await page.getByRole('cell', { name: TAG, exact: true }).waitFor();
  await page.getByLabel('Column to predict').selectOption('price');
  await page.getByLabel('Model name').fill('prices');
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
  const [download] = await Promise.all([page.waitForEvent('download'), link(page, 'Download').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toContain('<title>prices · Fanfold report</title>');

  await link(page, 'Run').click();
  await link(page, 'Try a prediction').click();
  const pruning = await callApi('POST', 'prune', { only: 'uploads', olderThanDays: 0, dryRun: true });
  expect(pruning.uploads.count).toBe(1);
  await page.getByLabel(TAG).fill('20');
  await page.getByLabel(QUOTE).selectOption(IMAGE);
  await button(page, 'Predict').click();
  expect(Math.abs(Number(await page.locator('output').innerText()) - 80)).toBeLessThan(3);
  expect(await page.locator('.bars').innerText()).toContain(QUOTE);
  expect(await page.locator('body :is(script, img, [onfocus], [onerror])').count()).toBe(0);
});

it('can be worked by keyboard alone, on a phone', async () => {
  const page = await openPage(browser, { ...PHONE, colorScheme: 'dark' });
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
  await page.goto(server.url);
  const chooser = page.waitForEvent('filechooser');
  await tabTo(page.getByLabel('Drop a file here'));
  await page.keyboard.press('Space');
  await (
    await chooser
  ).setFiles({ name: 'prices.csv', mimeType: 'text/csv', buffer: Buffer.from(pricesCsv()) });
  await tabTo(page.getByLabel('Column to predict'));
  await page.keyboard.type('price');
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

it('fills the grid of trials while a stored recipe runs, and cancels it', async () => {
  await callApi('PUT', 'uploads/trips/trips.csv', syntheticTripsText({ rows: 20_000, delimiter: ',' }));
  const endless = {
    learner: 'gbt',
    params: { maxIter: 300 },
    grid: { stepSize: Array.from({ length: 150 }, (_, i) => (i + 1) / 500) },
  };
  await callApi('PUT', 'recipes/slow', {
    data: 'uploads/trips/',
    models: [{ target: 'tip_amount', features: ['fare_amount', 'trip_distance'], candidates: [endless] }],
  });
  const page = await openPage(browser);
  await page.goto(server.url);
  await button(page, 'Run slow').click();

  const scored = page.locator('.folds .scored');
  await scored.first().waitFor();
  const early = await scored.count();
  await expect.poll(() => scored.count()).toBeGreaterThan(early);
  expect(await page.locator('.folds .pending').count()).toBeGreaterThan(0);
  await button(page, 'Cancel run').click();
  await page.getByText('This run was cancelled').waitFor();
  await page.getByRole('navigation').getByRole('link', { name: 'Runs' }).click();
  await page.getByRole('row', { name: /slow\s+Cancelled/ }).waitFor();
});

it('compares versions, promotes one and rolls back', async () => {
  await callApi('PUT', 'uploads/prices/prices.csv', pricesCsv());
  await train('gbt');
  await train('linear');
  await callApi('PUT', 'models/prices/aliases/champion', { version: 1 });
  const page = await openPage(browser);
  await page.goto(`${server.url}/#/models`);
  await link(page, 'prices').click();
  expect(await page.getByRole('table', { name: 'Comparison' }).innerText()).toMatch(
    /RMSE.*better[^]*Learner\s+gbt\s+linear/,
  );

  for (const width of [360, 700, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    const hidden = await page
      .locator('.scroll')
      .evaluateAll((boxes) => boxes.map((box) => box.scrollWidth - box.clientWidth));
    expect(hidden, `at ${width}`).toEqual([0, 0, 0]);
  }

  await button(page, 'Promote version 2').click();
  await page.getByText('Version 2 is now the champion').waitFor();
  expect((await callApi('GET', 'models/prices')).aliases.champion).toBe(2);
  await button(page, 'Roll back').click();
  await page.getByText('Rolled back champion to version 1').waitFor();
  expect((await callApi('GET', 'models/prices')).aliases.champion).toBe(1);
});

it('builds a control for every type of input, and sends an empty one as missing', async () => {
  const lines = Array.from({ length: 200 }, (_, i) => {
    const time = new Date(Date.UTC(2024, 0, 1 + (i % 50), i % 24)).toISOString();
    const [day, member] = [`2024-03-${10 + (i % 20)}`, i % 3 === 0];
    return [day, time.slice(0, 19), member, (i % 7) / 2, 10 * (i % 20) + (member ? 500 : 0)].join(',');
  });
  await callApi('PUT', 'uploads/prices/prices.csv', ['day,seen,member,weight,price', ...lines].join('\n'));
  await train('linear');
  const page = await openPage(browser);
  await page.goto(`${server.url}/#/models/prices/predict/1`);
  await page.getByLabel('day').fill('2024-03-15');
  await page.getByLabel('seen').fill('2024-01-20T08:30');
  await page.getByLabel('member').selectOption('true');
  await page.getByLabel('weight').fill('');
  const sent = page.waitForRequest(/predict$/);
  await button(page, 'Predict').click();
  expect((await sent).postDataJSON().rows).toEqual([
    { day: '2024-03-15', seen: '2024-01-20T08:30', member: true, weight: null },
  ]);
  expect(Number(await page.locator('output').innerText())).toBeCloseTo(550, -1);
});

it('says what to do when there is nothing, when a file is unusable and when the server is gone', async () => {
  const page = await openPage(browser, {}, /status of 40[04]|ERR_FAILED/);
  await page.goto(`${server.url}/#/runs`);
  await page.getByText('No runs yet').waitFor();
  await link(page, 'Train a model').click();
  await drop(page, 'empty.csv', '');
  expect(await page.getByRole('alert').innerText()).toMatch(/empty/);

  await page.goto(`${server.url}/#/models/absent`);
  await page.getByText('There is no model "absent"').waitFor();
  await page.route('**/api/models', (route) => route.abort(), { times: 1 });
  await page.getByRole('navigation').getByRole('link', { name: 'Models' }).click();
  await page.getByText('The server cannot be reached').waitFor();
  await button(page, 'Try again').click();
  await page.getByText('No models yet').waitFor();
});

it('asks for the function key once, and only when the app wants one', async () => {
  const page = await openPage(browser, {}, /status of 401/);
  const keyField = page.getByLabel('Function key');
  await page.goto(`${server.url}/#/runs`);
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
