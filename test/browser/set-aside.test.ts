import { gzipSync } from 'node:zlib';
import type { Page } from 'playwright-core';
import { test } from 'vitest';
import { startService } from '../support/service.js';
import { chooseFile, expectText, expectTexts, firstRow, openConsole, press } from './chromium.js';

const REPORT = [
  'Umsätze <b>März</b>',
  '',
  'id;name;amount',
  '1;Müller;10,50 €',
  '2;Okafor;20,25 €',
  'id;name;amount',
  '3;Tanaka;30,00 €',
  '4;Rossi;1,00 €',
  'Summe;;61,75 €',
  '',
].join('\r\n');

const expectSetAside = (page: Page, texts: string[]) => expectTexts(page.locator('tr.set-aside code'), texts);

test.each([
  ['UTF-16', Buffer.from(`\ufeff${REPORT}`, 'utf16le')],
  ['gzip', gzipSync(REPORT)],
])('a %s report shows what is set aside in place, and one click turns a rule off', async (_, file) => {
  const page = await openConsole((await startService()).url);
  await chooseFile(page, 'report.csv', file);
  const above = ['Umsätze <b>März</b>', 'id;name;amount', 'id;name;amount'];
  await expectSetAside(page, [...above, 'Summe;;61,75 €']);
  await expectTexts(page.locator('tbody .line'), ['1', '3', '4', '5', '6', '7', '8', '9']);
  await expectTexts(page.locator('tr.set-aside .badge'), ['title', 'header', 'skipped', 'footer']);

  await press(page, 'Use skipFooter=0');
  await expectSetAside(page, above);
  await press(page, 'Upload');
  await expectText(page.locator('.facts'), '5 rows');
  await expectSetAside(page, above);
});

test('a footer past the preview is shown, and again on the last page of the job', async () => {
  const rows = Array.from({ length: 50 }, (_, index) => `${index + 1},item,2\n`).join('');
  const page = await openConsole((await startService()).url);
  await chooseFile(page, 'long.csv', `id,name,amount\n${rows}Total,,100\n`);
  await expectTexts(page.locator('tr.set-aside td:not(.offset)'), ['The preview ends here.', 'footerTotal,,100']);
  await press(page, 'Upload');
  await expectText(page.locator('.named'), 'ready');
  await page.getByRole('button', { name: 'Show offset' }).click();
  await expectTexts(page.locator('tbody tr :not(.offset):is(th, td)'), ['52', 'footerTotal,,100']);
});

test('human types and a time zone can be chosen', async () => {
  const page = await openConsole((await startService()).url);
  await chooseFile(page, 'sales.csv', 'date,price\n2031-07-01 12:00:00,$1.50\n2031-07-02 12:00:00,$2.50\n');
  await page.getByLabel('Types').selectOption('human');
  await page.getByLabel('Time zone').fill('Europe/Berlin');
  await page.keyboard.press('Enter');
  await expectText(firstRow(page).first(), '2031-07-01T10:00:00');
  await expectText(page.locator('thead th.number'), 'number · $');
});
