import { beforeAll, expect, it } from 'vitest';
import { csvOf, useApp } from './app.js';

const app = useApp();

const CHARTS = {
  clock: [
    'line',
    'SELECT make_time(hour, 0, 0) AS clock, avg(tip) AS tip FROM data GROUP BY ALL ORDER BY tip DESC',
  ],
  vendors: ['line', 'SELECT hour, avg(tip) AS tip, vendor FROM data GROUP BY ALL ORDER BY ALL'],
  measures: ['line', 'SELECT hour, avg(tip) AS tip, count(*) AS trips FROM data GROUP BY ALL'],
  gaps: ['line', 'SELECT hour, CASE WHEN hour <> 12 THEN avg(tip) END AS tip FROM data GROUP BY hour'],
  total: ['table', 'SELECT round(sum(tip) * 0 + 35347.84, 2) AS total FROM data'],
  ordered: ['box', 'SELECT vendor, tip FROM data ORDER BY vendor DESC'],
  extra: ['bar', 'SELECT vendor, avg(tip) AS tip, count(*) AS trips FROM data GROUP BY ALL'],
};

let runId: string;
beforeAll(async () => {
  const csv = csvOf(['hour', 'vendor', 'tip'], 240, (i) => [i % 24, 1 + (i % 5), (i % 24) / 4 + (i % 7)]);
  const charts = Object.entries(CHARTS).map(([title, [type, sql]]) => ({ title, type, sql }));
  ({ runId } = await app.train('tips', csv, { target: 'tip' }, { report: { charts } }));
});

it('draws what each query asks for', async () => {
  const report = (await app.open(`runs/${runId}/report`)).frameLocator('iframe');
  await report.getByText('Charts from the recipe').waitFor();
  const chart = (title: keyof typeof CHARTS) => report.locator(`figure:has(figcaption:text-is("${title}"))`);

  expect(await chart('clock').locator('text:not(.y)').allTextContents()).toEqual([
    '00:00',
    '06:00',
    '12:00',
    '18:00',
  ]);
  expect((await chart('vendors').locator('.legend li').allInnerTexts()).sort()).toEqual(
    [1, 2, 3, 4, 5].map((id) => `vendor ${id}`),
  );
  expect(await chart('measures').locator('.legend li').allInnerTexts()).toEqual(['tip', 'trips']);
  expect(await chart('gaps').locator('path.line').count()).toBe(2);
  expect(await chart('total').locator('td').innerText()).toBe('35,347.84');
  expect(await chart('ordered').locator('.rows > span[title]').allInnerTexts()).toEqual([
    '5',
    '4',
    '3',
    '2',
    '1',
  ]);
  expect(await chart('extra').innerText()).toContain('Not drawn: trips.');
});
