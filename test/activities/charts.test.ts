import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { readActivities } from '../../shared/runs/progress.js';
import { houseRows, withRows } from '../support/training.js';

const models = [{ target: 'price', features: ['size'], candidates: [{ learner: 'linear' }] }];

/** The text of each figure of a report, by title. */
function figuresIn(report: string) {
  const found = readFileSync(report, 'utf8').matchAll(/<figcaption>(.*?)<\/figcaption>(.*?)<\/figure>/gs);
  return new Map(
    [...found].map(([, title, body]) => [title, body.replace(/<[^>]*>/g, ' ').replace(/\s+/g, ' ')]),
  );
}

it("draws a recipe's charts from the cleaned table, bounds them, and does not query twice", async () => {
  const rows = houseRows(4000).map((row, position) => ({ ...row, position }));
  const space = withRows(rows);
  const charts = [
    { title: 'Counts', type: 'bar', sql: 'SELECT big, count(*) FROM data GROUP BY ALL ORDER BY ALL;' },
    { title: 'Start', type: 'table', sql: 'SELECT position FROM data ORDER BY position DESC' },
    { title: 'Dots', type: 'scatter', sql: 'SELECT position, price FROM data' },
    { title: 'Nothing', type: 'line', sql: 'SELECT size, price FROM data WHERE false' },
  ];
  const recipe = { derive: { big: 'size > 60' }, where: "colour <> 'red'", models, report: { charts } };
  const first = await space.train(recipe);
  const figures = figuresIn(first.report);

  const kept = rows.filter(({ colour }) => colour !== 'red');
  const big = kept.filter(({ size }) => size > 60).length;
  expect(figures.get('Counts')!.replaceAll(',', '')).toContain(`false ${kept.length - big} true ${big}`);
  expect(figures.get('Start')).toMatch(
    new RegExp(`^ position ${kept.at(-1)!.position} .*Only the first 50 rows`),
  );
  // The first 1,500 rows would end before position 2,500.
  expect(figures.get('Dots')).toMatch(/4000 position.*From a sample of 1,500 rows/);
  expect(figures.get('Nothing')).toContain('no rows');
  expect(first.codes).not.toContain('chart-failed');

  const second = await space.train(recipe);
  const queries = async ({ runId }) =>
    (await readActivities(space.store, runId)).filter(({ label }) => label.startsWith('chart:'));
  expect([(await queries(first)).length, (await queries(second)).length]).toEqual([4, 0]);
  expect(figuresIn(second.report).get('Dots')).toBe(figures.get('Dots'));
});

it('shows the error of a bad query in its place, warns, and keeps the model', async () => {
  const charts = [
    { title: 'Typo', type: 'histogram', sql: 'SELECT prise FROM data' },
    { title: 'Shape', type: 'bar', sql: 'SELECT size, colour FROM data' },
    { title: 'Change', type: 'table', sql: 'DROP TABLE data' },
  ];
  const { report, warnings, model } = await withRows(houseRows(100)).train({ models, report: { charts } });
  expect(model.version).toBe(1);
  expect(warnings.filter(({ code }) => code === 'chart-failed').map(({ message }) => message)).toEqual([
    expect.stringMatching(/"Typo".*Did you mean "price"/),
    expect.stringMatching(/"Shape".*a number as the second/),
    expect.stringMatching(/"Change".*must be one SELECT/),
  ]);
  expect(figuresIn(report).get('Typo')).toMatch(/could not be drawn.*SELECT prise FROM data/);
});
