import { existsSync } from 'node:fs';
import path from 'node:path';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome', 'chrome', 'chrome.exe', 'msedge.exe'];
/** Without these, Chromium calls its maker's servers as it starts. */
const OFFLINE_FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

export const PHONE = { viewport: { width: 360, height: 740 } };

export function launchChromium() {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const onPath = PROGRAMS.flatMap((program) => folders.map((folder) => path.join(folder, program))).find(
    existsSync,
  );
  const executablePath = process.env.FANFOLD_CHROMIUM ?? onPath;
  if (!executablePath)
    throw new Error('Chromium is not on PATH. Install it, or set FANFOLD_CHROMIUM to its path.');
  return chromium.launch({ executablePath, args: OFFLINE_FLAGS });
}

/**
 * A page that fails its test if it logs an error, opens an alert or asks anything of another host.
 * @param expected Console errors that the test provokes. Chromium logs every failed request as one.
 */
export async function openPage(browser: Browser, options: BrowserContextOptions = {}, expected?: RegExp) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const faults: string[] = [];
  page.setDefaultTimeout(90_000);
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => {
    if (message.type() === 'error' && !expected?.test(message.text())) faults.push(message.text());
  });
  page.on('dialog', (dialog) => {
    if (dialog.type() !== 'confirm') faults.push(`${dialog.type()}: ${dialog.message()}`);
    void dialog.accept();
  });
  context.on('request', (request) => {
    if (!/^((blob:)?http:\/\/127\.0\.0\.1:|data:|file:)/.test(request.url()))
      faults.push(`request for ${request.url()}`);
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  return page;
}

export function scrollsSideways(page: Page) {
  return page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
}
