import { beforeAll, expect, it } from 'vitest';
import { syntheticTripsText } from '../../local/demo/synthetic-trips.js';
import { button, csvOf, link, pricesCsv, QUOTE, useApp } from './app.js';

const app = useApp();

let tied;
beforeAll(async () => {
  const candidates = [{ learner: 'linear', grid: { maxIter: [100, 200, 300] } }];
  tied = await app.train('prices', pricesCsv(), {
    target: 'price',
    candidates,
    interval: 0.8,
    segments: [QUOTE],
  });
});

it('names one winner among tied candidates, and shows ranges and segments', async () => {
  const means = tied.models.prices.leaderboard.map(({ validation }) => validation.mean);
  expect(means[1]).toBe(means[0]);
  const page = await app.open(`runs/${tied.runId}`);
  await page.getByText('is meant to hold the target on 80%').waitFor();
  expect(await page.getByText('Best', { exact: true }).count()).toBe(1);
  expect(await page.getByRole('table', { name: 'Segments' }).locator('tbody tr').count()).toBe(2);
});

it('shows steady progress over rounds of tasks, and says when a cancel came too late', async () => {
  const page = await app.open('runs');
  const script = [
    ['trials', 1, 4],
    ['trials', 4, 4],
    ['trials', 0, 9],
    ['trials', 5, 9],
    ['refit', 1, 1],
    ['clean', 0, 2],
  ] as const;
  const shown: number[] = [];
  const address = `**/api/runs/${tied.runId}`;
  await page.route(address, async (route) => {
    const bars = await page
      .locator('progress')
      .evaluateAll((all: HTMLProgressElement[]) => all.map(({ value }) => value));
    const [stage, done, total] = script[Math.min(shown.length, script.length - 1)];
    shown.push(bars.reduce((sum, value) => sum + value, 0));
    await route.fulfill({
      json: { ...tied, status: 'running', progress: { stage, done, total, combinations: [] } },
    });
  });
  await link(page, 'prices').click();
  await expect.poll(() => shown.length).toBeGreaterThan(script.length);
  expect(shown).toEqual(shown.toSorted((a, b) => a - b));
  expect(shown.at(-1)).toBeGreaterThan(3);

  await button(page, 'Cancel run').click();
  await page.unrouteAll({ behavior: 'wait' });
  await page.getByText('The cancel came too late').waitFor();
});

it('comes back to the page of the list that was open', async () => {
  const page = await app.open('models');
  await page.route('**/api/runs?*', (route) => {
    const isOlder = route.request().url().includes('cursor');
    return route.fulfill({
      json: {
        runs: [{ ...tied, models: {}, recipe: isOlder ? 'older' : 'newer' }],
        next: isOlder ? null : 'next',
      },
    });
  });
  await link(page, 'Runs').click();
  await button(page, 'Older').click();
  await link(page, 'older').click();
  await link(page, 'Run again').waitFor();
  await page.goBack();
  await link(page, 'older').waitFor();
});

it('compares two runs', async () => {
  const { runId } = await app.train('prices', pricesCsv(), { target: 'price', ignore: [QUOTE] });
  const page = await app.open(`runs/${runId}`);
  await link(page, 'Compare').click();
  expect(await page.getByRole('table', { name: 'Comparison' }).innerText()).toMatch(
    /prices version 2\s+prices version 1\s+RMSE.*better/,
  );
});

it('tells of a decision, of rows without a label and of a final fit, and labels weighted shares', async () => {
  const csv = csvOf(['x', 'w', 'fraud'], 400, (i) => [
    (i % 10 === 0 ? 6 : 0) + ((i * 7) % 13),
    i % 10 === 0 ? 10 : 1,
    i % 57 === 1 ? '' : i % 10 === 0,
  ]);
  const { runId } = await app.train(
    'fraud',
    csv,
    { target: 'fraud', candidates: [{ learner: 'logistic' }], weight: 'w', decision: { recall: 0.9 } },
    { finalFit: 'all' },
  );
  const page = await app.open(`runs/${runId}`);
  await page.getByText('chosen for a recall of 90%').waitFor();
  await page.getByText('7 more rows had no label. It was then fitted again on all 393 rows').waitFor();
  await link(page, 'Read the report').click();
  await page.frameLocator('iframe').getByText("of the rows' weight is positive").waitFor();
});

it('fills the grid of trials while a stored recipe runs, and cancels it', async () => {
  await app.call('PUT', 'uploads/trips/trips.csv', syntheticTripsText({ rows: 20_000, delimiter: ',' }));
  const endless = {
    learner: 'gbt',
    params: { maxIter: 300 },
    grid: { stepSize: Array.from({ length: 150 }, (_, i) => (i + 1) / 500) },
  };
  await app.call('PUT', 'recipes/slow', {
    data: 'uploads/trips/',
    models: [{ target: 'tip_amount', features: ['fare_amount', 'trip_distance'], candidates: [endless] }],
  });
  const page = await app.open('');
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
