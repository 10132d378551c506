import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { KiB, MiB } from '../../src/base/units.js';
import { Client } from '../../src/client/index.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { numberedFile } from '../support/numbered-file.js';
import { startService } from '../support/service.js';
import { chooseFile, expectText, expectTexts, firstRow, openConsole, press } from './chromium.js';

const FILE = numberedFile(3000);

async function expectOnlyJob(url: string, file: Buffer) {
  const client = new Client(url);
  const { jobs } = await client.listJobs();
  expect(jobs).toHaveLength(1);
  expect((await buffer(await client.downloadSource(jobs[0].id))).equals(file)).toBe(true);
}

test('a dropped file is previewed as detected, and uploaded as corrected', async () => {
  const { url } = await startService();
  const page = await openConsole(url);
  const dataTransfer = await page.evaluateHandle(() => {
    const carried = new DataTransfer();
    carried.items.add(new File(['Stock on Monday\nid;size\n1;a|b\n2;c|d\n3;e|f\n'], 'stock.csv'));
    return carried;
  });
  await page.getByText('Drop a file here').dispatchEvent('drop', { dataTransfer });
  await expectTexts(firstRow(page), ['1', 'a|b']);
  await expectText(page.locator('.notice.warning'), 'skipLines');
  expect(await page.getByLabel('Delimiter').getAttribute('placeholder')).toBe('Auto: semicolon');

  await page.getByLabel('Lines to skip').fill('many');
  await page.keyboard.press('Enter');
  await expectText(page.getByRole('alert'), 'skipLines cannot be "many"');
  await page.getByLabel('Lines to skip').fill('2');
  await page.getByLabel('Header').selectOption('no');
  await page.getByLabel('Delimiter').fill('pipe');
  await page.keyboard.press('Enter');
  await expectTexts(firstRow(page), ['1;a', 'b']);

  await page.getByLabel('More options').fill('nullValue=b');
  await press(page, 'Upload');
  await expectText(page.locator('.named'), 'stock.csvready');
  await expectTexts(firstRow(page), ['1;a', 'null']);
  await expectText(page.getByRole('navigation', { name: 'Jobs' }), 'stock.csv3 rows');
});

test('a file that is refused says why, and one that is mostly bad can be read anyway', async () => {
  const page = await openConsole((await startService()).url);
  await chooseFile(page, 'scan.pdf', '%PDF-1.7\n%\xe2\xe3\n1 0 obj\n');
  await expectText(page.getByRole('alert'), 'PDF');
  expect(await page.getByRole('button', { name: 'Upload', exact: true }).isDisabled()).toBe(true);

  await chooseFile(page, 'short.csv', `a,b\n${'1,2\n'.repeat(30)}`, 'Choose another file');
  await page.getByLabel('More options').fill('fieldCount=3');
  await page.keyboard.press('Enter');
  await press(page, 'Read it anyway');
  await expectText(firstRow(page), '1 field missing');
});

test("behind a proxy's prefix, an upload shows its progress and survives a cut, a pause and a reload", async () => {
  const { url } = await startService();
  let fault = (offset: number) => offset > 0 && { cutRequestAt: 0 };
  const proxy = await startFaultyProxy(
    url,
    ({ method, headers }) => method === 'PATCH' && fault(Number(headers['upload-offset'])),
  );
  const page = await openConsole(proxy.url);
  const panel = page.getByRole('region', { name: 'Upload' });
  await chooseFile(page, 'numbers.csv', FILE);
  await expectText(firstRow(page).first(), '00000000');
  expect(proxy.requests.filter(({ bytes }) => bytes > 0)).toMatchObject([{ bytes: 2 * MiB }]);

  await press(page, 'Upload');
  await expectText(panel, 'The connection is lost. Trying again…256.0 KiB of 2.9 MiB · 8%');
  expect(await panel.getByRole('progressbar').evaluate(({ value }) => value)).toBe(256 * KiB);
  await press(page, 'Pause');
  await expectText(panel, 'Paused');
  fault = (offset) => offset > 256 * KiB && { hang: true };
  await press(page, 'Resume');
  await expectText(panel, 'Uploading512.0 KiB');
  await press(page, 'Pause');

  await page.reload();
  fault = () => false;
  await chooseFile(page, 'numbers.csv', Buffer.from(FILE).fill('x', 0, 1), 'Choose the file to go on');
  await expectText(page.getByRole('alert'), 'This file differs');
  await chooseFile(page, 'numbers.csv', FILE, 'Choose the file to go on');
  await expectText(page.locator('.named'), 'ready');
  await expectText(firstRow(page).first(), '00000000');
  await expectOnlyJob(url, FILE);
});

test('the keyboard alone gives the token, uploads, jumps and deletes, and its focus is seen', async () => {
  const { url } = await startService({ token: 'secret' });
  const page = await openConsole(url);
  const { keyboard } = page;
  const tabTo = async (target) => {
    await target.waitFor();
    for (let presses = 0; !(await target.evaluate((node) => node === document.activeElement)); presses++) {
      expect(presses).toBeLessThan(40);
      await keyboard.press('Tab');
    }
    expect(await target.evaluate((node) => getComputedStyle(node).outline)).toContain('solid 2px');
  };
  const enter = async (target, text = '') => {
    await tabTo(target);
    await keyboard.type(text);
    await keyboard.press('Enter');
  };
  const button = (name: string) => page.getByRole('button', { name, exact: true });

  await enter(page.getByLabel('Token', { exact: true }), 'wrong');
  await expectText(page.getByRole('alert'), 'refused');
  await enter(page.getByLabel('Token', { exact: true }), 'secret');
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), enter(button('Choose a file'))]);
  await chooser.setFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from('id,note\n1,a\n2,b\n') });
  await enter(button('Upload'));
  await expectText(page.locator('.named'), 'ready');
  await enter(page.getByLabel('Offset'), '12');
  await expectTexts(firstRow(page), ['2', 'b']);

  await page.reload();
  await enter(button('Show line 3 in full'));
  await expectText(page.getByRole('dialog'), 'Bytes 12–16');
  await keyboard.press('Escape');
  await enter(button('Delete'));
  await enter(button('Delete job'));
  await expectText(page.getByRole('navigation', { name: 'Jobs' }), 'Files that you upload');
  expect((await new Client(url, { token: 'secret' }).listJobs()).jobs).toEqual([]);
  await enter(button('Forget the token'));
  await expectText(page.getByRole('dialog'), 'needs a token');
});
