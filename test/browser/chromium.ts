// A real Chromium for one file of tests. Each test gets a fresh profile, and fails on any error of the page's own.

import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { eventually } from '../support/service.js';

const OFFLINE_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-gpu',
  '--no-first-run',
];

function findChromium() {
  const { CHROMIUM, PATH = '' } = process.env;
  const names = CHROMIUM ? [CHROMIUM] : ['chromium', 'chromium-browser', 'google-chrome'];
  const found = names.flatMap((name) => PATH.split(delimiter).map((folder) => resolve(folder, name))).find(existsSync);
  if (!found) throw new Error('Chromium was not found. Install it, or set CHROMIUM to its path.');
  return found;
}

let browser: Browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: findChromium(), args: OFFLINE_FLAGS });
});
afterAll(() => browser?.close());

export async function openConsole(url: string, place = '', options: BrowserContextOptions = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, locale: 'en-GB', ...options });
  context.setDefaultTimeout(20_000);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('pageerror', ({ message }) => faults.push(message));
  // The browser logs each refused request too, which many tests cause on purpose.
  page.on(
    'console',
    (entry) => entry.type() === 'error' && !entry.text().startsWith('Failed to load') && faults.push(entry.text()),
  );
  page.on('request', (request) => new URL(request.url()).origin === new URL(url).origin || faults.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(`${url}/#${place}`);
  return page;
}

export const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

export async function chooseFile(page: Page, name: string, content: string | Buffer, buttonName = 'Choose a file') {
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press(page, buttonName)]);
  await chooser.setFiles({ name, mimeType: 'text/csv', buffer: Buffer.from(content) });
}

export const expectTexts = (locator: Locator, texts: unknown[]) =>
  eventually(async () => expect(await locator.allTextContents()).toEqual(texts));

export const expectText = (locator: Locator, text: string) => expectTexts(locator, [expect.stringContaining(text)]);

/** The cells of the table's first row, after its line and offset. */
export const firstRow = (page: Page) => page.locator('tbody tr:nth-child(1 of :not(.set-aside)) td:not(.offset)');
