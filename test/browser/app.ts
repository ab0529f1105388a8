import { readFileSync } from 'node:fs';
import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, vi } from 'vitest';
import { startServer, type Server } from '../../local/serve.js';
import { readSettings } from '../../shared/settings.js';
import { openStore } from '../../shared/storage/open.js';
import { tempFolder } from '../support/temp-folder.js';
import { launchChromium, openPage } from './chromium.js';

/** One server and one browser for a file's tests, which share its store. */
export function useApp() {
  let browser: Browser;
  let server: Server;
  beforeAll(async () => {
    const store = await openStore({ kind: 'folder', root: tempFolder() });
    [browser, server] = await Promise.all([
      launchChromium(),
      startServer({ store, settings: readSettings({ FANFOLD_WORKERS: '2' }), port: 0 }),
    ]);
  });
  afterAll(async () => {
    await browser.close();
    await server.stop();
  });

  async function call(method: string, path: string, body?: string | object) {
    const response = await fetch(`${server.url}/api/${path}`, {
      method,
      body: typeof body === 'object' ? JSON.stringify(body) : body,
    });
    const reply = await response.json();
    expect(response.ok, reply.detail).toBe(true);
    return reply;
  }
  return {
    call,
    /** @param expected Console errors that the test provokes. */
    async open(route: string, options: BrowserContextOptions = {}, expected?: RegExp) {
      const page = await openPage(browser, options, expected);
      await page.goto(`${server.url}/#/${route}`);
      return page;
    },
    /** Trains the next version of a model, with a linear learner unless `model` names another. */
    async train(name: string, csv: string, model: object, recipe: object = {}) {
      await call('PUT', `uploads/${name}/rows.csv`, csv);
      const models = [{ candidates: [{ learner: 'linear' }], ...model }];
      const { runId } = await call('POST', 'runs', { name, models, ...recipe });
      const ended = async () => {
        const run = await call('GET', `runs/${runId}`);
        return run.status !== 'running' && run;
      };
      const run = await vi.waitUntil(ended, { timeout: 100_000, interval: 100 });
      expect(run.error).toBeUndefined();
      return run;
    },
  };
}

export const TAG = '<script>alert(1)</script>';
export const QUOTE = `" onfocus="alert(2)`;
export const IMAGE = '<img src=x onerror=alert(3)>';

export function csvOf(header: string[], count: number, row: (index: number) => unknown[]) {
  const cell = (value: unknown) => `"${String(value).replaceAll('"', '""')}"`;
  const rows = Array.from({ length: count }, (_, index) => row(index));
  return [header, ...rows].map((cells) => cells.map(cell).join(',')).join('\n');
}

/** Synthetic: the price is 10 + 2 x size, and 30 more for the IMAGE kind. */
export function pricesCsv(rows = 240, noise = 0.1) {
  return csvOf([TAG, QUOTE, 'submit', 'price'], rows, (i) => {
    const [size, special] = [1 + ((i * 7) % 41), i % 3 === 0];
    return [size, special ? IMAGE : QUOTE, i % 5, 10 + 2 * size + (special ? 30 : 0) + (i % 7) * noise];
  });
}

export async function drop(page: Page, name: string, content: string | Uint8Array) {
  await page.locator('h1').waitFor();
  // The page listens for files from the frame after it is drawn.
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 100))));
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(file.bytes)], file.name));
      return transfer;
    },
    { name, bytes: [...Buffer.from(content)] },
  );
  await page.locator('main').dispatchEvent('drop', { dataTransfer });
}

export async function downloaded(page: Page, control: Locator) {
  const [download] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return readFileSync(await download.path(), 'utf8');
}

export const button = (page: Page, name: string | RegExp) => page.getByRole('button', { name, exact: true });
export const link = (page: Page, name: string) => page.getByRole('link', { name, exact: true });

/** How far each table reaches past its box. */
export function hiddenWidths(page: Page) {
  return page
    .locator('.scroll')
    .evaluateAll((boxes) => boxes.map((box) => box.scrollWidth - box.clientWidth));
}
