import type { Page } from 'playwright-core';
import { beforeAll, expect, it } from 'vitest';
import { button, csvOf, link, useApp } from './app.js';

const app = useApp();

beforeAll(async () => {
  const csv = csvOf(['day', 'seen', 'member', 'weight', 'colour', 'gap', 'price'], 200, (i) => {
    const time = new Date(Date.UTC(2024, 0, 1 + (i % 50), i % 24)).toISOString();
    const member = i % 3 === 0;
    return [
      `2024-03-${10 + (i % 20)}`,
      time,
      member,
      (i % 7) / 2,
      i % 11 < 4 ? 'red' : 'blue',
      i % 13 < 10 ? 999 : i % 19,
      10 * (i % 20) + (member ? 500 : 0),
    ];
  });
  await app.train('prices', csv, { target: 'price', interval: 0.8 });
});

async function predict(page: Page) {
  const sent = page.waitForRequest(/predict$/);
  await button(page, 'Predict').click();
  await page.locator('[aria-live]:not(.stale) output').waitFor();
  return (await sent).postDataJSON().rows[0];
}

it('builds a control for every type of input, starts from values that occur, and sends an empty one as missing', async () => {
  const page = await app.open('models/prices/predict/1');
  await page.getByLabel('day').fill('2024-03-15');
  await page.getByLabel('seen').fill('2024-01-20T08:30');
  await page.getByLabel('member').selectOption('true');
  await page.getByLabel('weight').fill('');
  await page.getByText('in UTC', { exact: true }).waitFor();
  expect(await predict(page)).toEqual({
    day: '2024-03-15',
    seen: '2024-01-20T08:30',
    member: true,
    weight: null,
    colour: 'blue',
    gap: 999,
  });
  expect(Number(await page.locator('output').innerText())).toBeCloseTo(550, -1);
  expect(await page.locator('.range').innerText()).toMatch(/^From [\d.]+ to [\d.]+ on 80/);
});

it('reads a decimal comma, refuses what is no number, takes a new category, and keeps it all for Back', async () => {
  const page = await app.open('models/prices/predict');
  for (const [text, message] of [
    ['abc', 'is not a number'],
    ['1,234', 'Write 1234 or 1.234'],
  ]) {
    await page.getByLabel('weight').fill(text);
    await button(page, 'Predict').click();
    await page.getByRole('alert').getByText(message).waitFor();
  }
  await page.getByLabel('weight').fill('2,50');
  await page.getByLabel('gap').fill('5000000');
  await page.getByLabel('colour').selectOption('Another value…');
  await page.getByLabel('Another value of colour').fill('mauve');
  expect(await predict(page)).toMatchObject({ weight: 2.5, colour: 'mauve' });
  const warnings = (await page.locator('.warnings').allInnerTexts()).join(' ');
  expect(warnings).toMatch(/"gap"[^]*never saw this value of colour/);
  expect(warnings).not.toMatch(/read\.\w/);

  await link(page, 'prices').click();
  await link(page, 'Score a file').waitFor();
  await page.getByRole('table', { name: 'Versions' }).waitFor();
  await page.goBack();
  expect(await page.getByLabel('Another value of colour').inputValue()).toBe('mauve');
});

it('gives reasons by column and value that add up to the chance of one of several classes', async () => {
  const numbers = Array.from({ length: 11 }, (_, i) => `n${i}`);
  const csv = csvOf(['day', ...numbers, 'kind'], 300, (i) => [
    `2024-03-${10 + (i % 20)}`,
    ...numbers.map((_, n) => ((i * (n + 3)) % 23) + 2 * (i % 3)),
    'abc'[i % 3],
  ]);
  await app.train('kinds', csv, { target: 'kind', candidates: [{ learner: 'logistic' }] });
  const page = await app.open('models/kinds/predict');
  await page.getByLabel('n1', { exact: true }).fill('20');
  await predict(page);
  const percentages = (text: string) =>
    text.match(/−?[\d.]+(?=%)/g)!.map((share) => Number(share.replace('−', '-')));
  const [chance] = percentages(await page.locator('.bars').first().innerText());
  const reasons = await page.locator('.reasons').innerText();
  const parts = percentages(reasons);
  expect(parts.pop()).toBe(chance);
  // Each of the ten parts is rounded to a tenth.
  expect(Math.abs(parts.reduce((sum, part) => sum + part) - chance)).toBeLessThan(0.55);
  expect(reasons).toMatch(/n1 is 20[^]*4 other columns/);
  expect(reasons).not.toContain('day.');
});
