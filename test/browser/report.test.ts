import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { renderRunReport } from '../../shared/report/index.js';
import { reportInput, type Shape } from '../report/report-input.js';
import { tempFolder } from '../support/temp-folder.js';
import { launchChromium, openPage, PHONE, scrollsSideways } from './chromium.js';

let browser: Browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser.close());

async function openReport(shape: Shape, options: BrowserContextOptions = {}) {
  const file = path.join(tempFolder(), 'report.html');
  writeFileSync(file, await renderRunReport(reportInput(shape)));
  const page = await openPage(browser, { ...options, offline: true });
  await page.goto(pathToFileURL(file).href);
  return page;
}

/** The axis labels that touch another, or that leave the window. */
function crowdedLabels(page: Page) {
  return page.evaluate(() =>
    [...document.querySelectorAll('figure')].flatMap((figure) => {
      const labels = [...figure.querySelectorAll('text')].map((label) => ({
        text: label.textContent,
        box: label.getBoundingClientRect(),
      }));
      const touches = (a: DOMRect, b: DOMRect) =>
        a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom - 2 && b.top < a.bottom - 2;
      return labels
        .filter(
          ({ box }) =>
            box.left < 0 || box.right > innerWidth || labels.some((other) => touches(box, other.box)),
        )
        .map(({ text }) => `${figure.querySelector('figcaption')!.textContent}: ${text}`);
    }),
  );
}

it.each<Shape>([
  { task: 'binary' },
  { task: 'multiclass', classes: 26 },
  { task: 'regression', columns: 80, text: 'a_rather_long_name_with_no_space_to_break_at_' },
])('fits a phone and a desktop with no label on another: %j', async (shape) => {
  const page = await openReport(shape, PHONE);
  for (const width of [360, 700, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    expect(await scrollsSideways(page), `at ${width}`).toBe(false);
    expect(await crowdedLabels(page), `at ${width}`).toEqual([]);
  }
});

it('wraps the labels of bars instead of cutting them off', async () => {
  const page = await openReport({ task: 'multiclass', classes: 8, text: 'university.degree.' });
  const mistakes = page.getByRole('figure').filter({ hasText: 'Commonest mistakes' }).locator('.rows > span');
  expect(await mistakes.first().innerText()).toMatch(
    /^university\.degree\.class\d → university\.degree\.class\d$/,
  );
  expect(
    await mistakes.evaluateAll(
      (labels) => labels.filter((label) => label.scrollWidth > label.clientWidth).length,
    ),
  ).toBe(0);
});

it('shows every column of a confusion matrix of 26 classes in a small window', async () => {
  const page = await openReport(
    { task: 'multiclass', classes: 26 },
    { viewport: { width: 900, height: 800 } },
  );
  const hidden = await page
    .locator('.scroll:has(.matrix)')
    .evaluate((box) => box.scrollWidth - box.clientWidth);
  expect(hidden).toBe(0);
});

it('is dark on a dark screen, but prints on white with everything unfolded', async () => {
  const page = await openReport({ task: 'binary', models: 2 }, { colorScheme: 'dark' });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const curvesShown = () =>
    page
      .getByText('ROC curve')
      .evaluateAll((titles) => titles.filter((title) => title.checkVisibility()).length);
  expect([await background(), await curvesShown()]).toEqual(['rgb(19, 22, 27)', 1]);
  await page.emulateMedia({ media: 'print' });
  expect([await background(), await curvesShown()]).toEqual(['rgb(255, 255, 255)', 2]);
});
