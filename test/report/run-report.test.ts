import { describe, expect, it } from 'vitest';
import { formatScore } from '../../shared/report/format.js';
import { renderDataReport, renderRunReport } from '../../shared/report/index.js';
import { reportInput, type Shape } from './report-input.js';

const TASKS = ['binary', 'multiclass', 'regression'] as const;
const MAX_BYTES = 2_000_000;

const render = (shape: Shape) => renderRunReport(reportInput(shape));
const bodyOf = (page: string) => page.slice(page.indexOf('<body'));
const textOf = (page: string) =>
  bodyOf(page)
    .replace(/<[^>]*>/g, '')
    .replace(/\s+/g, ' ');
const chartTitles = (page: string) =>
  [...page.matchAll(/<figcaption>(.*?)<\/figcaption>/g)].map(([, title]) => title);

function expectSound(page: string) {
  expect(bodyOf(page).match(/.{0,60}(NaN|Infinity|undefined|\[object).{0,20}/)?.[0]).toBeUndefined();
  expect(page).not.toMatch(/<script|<img|\ssrc=|url\(|@import|href="(?!#|data:)/);
  expect(Buffer.byteLength(page)).toBeLessThan(MAX_BYTES);
}

describe('the answer', () => {
  it('comes first, with the winner, its score, the baseline, the promotion and the warnings', async () => {
    const input = reportInput({ task: 'binary' });
    const text = textOf(await renderRunReport(input));
    const opening = text.slice(0, text.indexOf('Where the rows went'));
    expect(opening).toContain('Linear regression is the best of 200 candidates at predicting target.');
    expect(opening).toContain(
      `AUC is ${formatScore('auc', input.models[0].model.metrics.test.auc)}, against the 0.5000`,
    );
    expect(opening).toMatch(/Promoted.*95% interval.*Mind this/);
  });

  it.each([
    [(auc: number) => auc + 0.01, 'no better than'],
    [(auc: number) => auc - 0.01, 'could be luck'],
  ])('does not oversell a model that is near the baseline', async (baseline, words) => {
    const input = reportInput({ task: 'binary' });
    const result = input.run.models['model-0'];
    result.baseline.auc = baseline(result.best.test.auc!);
    expect(textOf(await renderRunReport(input))).toContain(words);
  });
});

it.each([
  [
    'binary',
    ['ROC curve', 'Precision and recall', 'Calibration', 'Confusion matrix', 'Metrics by threshold'],
  ],
  [
    'multiclass',
    ['Confusion matrix', 'Calibration', 'ROC curves', 'Metrics by threshold', 'column1 by class'],
  ],
  ['regression', ['Actual against predicted', 'Distribution of residuals', 'Against column1']],
] as const)('draws the charts of a %s model', async (task, titles) => {
  const page = await render({ task });
  const common = [
    'Rows by column0',
    'Distribution',
    'By column0',
    'linear: regParam',
    'Permutation importance',
    'Timeline',
  ];
  expect(chartTitles(page)).toEqual(expect.arrayContaining([...titles, ...common]));
  expect(textOf(page)).toMatch(/Partial dependence.*coefficients/i);
  expect(textOf(page)).not.toContain('could not be drawn');
  expectSound(page);
});

describe.each(TASKS)('a %s report', (task) => {
  it.each([
    { rows: 5, testRows: 1 },
    { rows: 5, testRows: 5 },
    { rows: 1, testRows: 0 },
    { rows: 300, testRows: 0, models: 2 },
  ])('is sound with %j', async (size) => {
    const page = await render({ task, ...size });
    expectSound(page);
    expect(textOf(page)).toContain(size.testRows === 0 ? 'No rows were held out' : 'too few for an interval');
  });

  it('keeps markup in names and values as text', async () => {
    const text = `<b1 a="'>`;
    const input = reportInput({ task, text, models: 2 });
    input.charts.push({ spec: { type: 'bar', title: text, sql: text }, result: { error: text } });
    for (const page of [
      await renderRunReport(input),
      await renderDataReport({ title: text, data: input.data, warnings: input.run.warnings }),
    ]) {
      expect(page).toContain('&lt;b1 a=&quot;&#39;&gt;column0');
      expect(page).not.toMatch(/<b1|a="'/);
    }
  });
});

it('says when charts come from a sample, and only then', async () => {
  const input = reportInput({ task: 'binary' });
  expect(textOf(await renderRunReport(input))).not.toContain('a sample of');
  input.data.rows = 22_500_000;
  input.run.models['model-0'].rows.test = 7_500_000;
  expect(textOf(await renderRunReport(input))).toMatch(
    /Shapes and medians come from a sample of 300.*From a sample of 300 rows.*Curves come from a sample of 300/,
  );
});

it('says when an error is too large to be drawn', async () => {
  const input = reportInput({ task: 'regression' });
  expect(textOf(await renderRunReport(input))).not.toContain('Beyond the axes');
  input.models[0].diagnostics.regression!.points[0][1] = 1e6;
  expect(textOf(await renderRunReport(input))).toMatch(/Residuals against predicted.*Beyond the axes: 1 dot/);
});

it('prices the measured GB-seconds', async () => {
  const input = reportInput({ task: 'regression' });
  expect(textOf(await renderRunReport(input))).toMatch(
    /\$0\.0003 ?10 GB-seconds.*2 GB each and \$0\.000026 per/,
  );
  input.recipe.report = { pricePerGbSecond: 0.5 };
  expect(textOf(await renderRunReport(input))).toMatch(/\$5\.00 ?10 GB-seconds.*\$0\.5 per/);
});

it('shows all of 9 models with 80 columns and 26 classes', async () => {
  const page = await render({ task: 'multiclass', classes: 26, columns: 80, models: 9 });
  expectSound(page);
  expect(chartTitles(page).filter((title) => title === 'Confusion matrix')).toHaveLength(9);
});

it('stays under 2 MB for the most that a recipe allows, and says what it left out', async () => {
  const input = reportInput({
    task: 'multiclass',
    classes: 40,
    columns: 500,
    models: 50,
    rows: 100,
    text: '"<語'.repeat(100),
  });
  input.charts = Array.from({ length: 20 }, () => input.charts[0]);
  input.activities = Array.from({ length: 30_000 }, (_, i) => ({
    ...input.activities[0],
    started: Date.UTC(2026, 0, 1) + 7 * i,
    milliseconds: 50,
  }));
  const page = await renderRunReport(input);
  expectSound(page);
  expect(textOf(page)).toContain('left out to keep the report small');
});

it.each(TASKS)('charts a %s target against the other columns when there is no model yet', async (task) => {
  const input = { title: 'trips.csv', data: reportInput({ task }).data, warnings: [] };
  const page = await renderDataReport({ ...input, target: 'TARGET' });
  expect(chartTitles(page)).toEqual(expect.arrayContaining(['Distribution', 'By column0', 'column1']));
  expectSound(page);
  expect(() => renderDataReport({ ...input, target: 'targt' })).toThrow('Did you mean "target"');
});

it('writes the data part alone', async () => {
  const page = await renderDataReport({
    title: 'trips.csv',
    data: reportInput({ task: 'binary' }).data,
    warnings: [],
  });
  expect(textOf(page)).toMatch(/trips\.csv.*300 rows · 5 columns.*column3.*Rows by column0/);
  expectSound(page);
});
