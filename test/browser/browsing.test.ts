import { buffer, text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { OPTIONS } from '../../src/plan/options/options.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { numberedFile, startOfRow } from '../support/numbered-file.js';
import { eventually, startService } from '../support/service.js';
import { chooseFile, expectText, expectTexts, firstRow, openConsole, press } from './chromium.js';

async function openJob(content: string | Buffer, options = {}, token?: string) {
  const { url } = await startService({ token });
  const client = new Client(url, { token });
  const { id } = await client.upload(new File([content], 'rows.csv'), options);
  return { url, client, id, page: await openConsole(url, `job=${id}`) };
}

async function download(page, format: string) {
  await press(page, 'Download');
  await page.getByLabel('Format').selectOption(format);
  await page.getByRole('dialog').getByRole('button', { name: 'Download' }).click();
}

async function downloaded(page, format: string) {
  const [file] = await Promise.all([page.waitForEvent('download'), download(page, format)]);
  return { name: file.suggestedFilename(), bytes: await buffer(await file.createReadStream()) };
}

test('rows are paged and jumped to, and an offset inside a record offers its neighbours', async () => {
  const { page } = await openJob(numberedFile(200));
  const expectFirst = (index: number) => expectTexts(firstRow(page).first(), [String(index).padStart(8, '0')]);
  const jump = async (offset: number) => {
    await page.getByLabel('Offset').fill(String(offset));
    await press(page, 'Jump');
  };
  await expectFirst(0);
  for (const [name, index] of [
    ['Next', 50],
    ['Next', 100],
    ['Previous', 50],
    ['First', 0],
  ]) {
    await press(page, name);
    await expectFirst(index);
  }
  await page.goBack();
  await expectFirst(50);

  await jump(startOfRow(7) + 1);
  await expectTexts(page.getByRole('alert').getByRole('button'), ['Back to 7,176', 'On to 8,200']);
  await press(page, 'On to 8,200');
  await expectFirst(8);
  await jump(10 ** 9);
  await expectText(page.getByRole('alert'), 'past the end');
  await page.getByRole('slider').fill('100');
  await expectFirst(199);
});

test('each bad record is shown with its raw text and its fault marked', async () => {
  const file = Buffer.from('id,note\n1,a\n2,"b" c\n3\n4,d,e\n5,f\xff\nsix,g\n', 'latin1');
  const schema = { fields: [{ name: 'id', type: 'integer' }, { name: 'note' }] };
  const { page } = await openJob(file, { schema, encoding: 'utf-8', invalidBytes: 'error' });
  await page.getByRole('link', { name: 'Bad records 5' }).click();
  await expectTexts(page.locator('.bad-records mark'), ['"b" c', '1 field missing', ',e', '\ufffd', 'six']);
  await expectText(page.locator('.bad-records li').nth(2), '4,d,eExpected 2 fields, found 3.');
  await page.getByRole('link', { name: 'Show among the rows' }).last().click();
  await expectTexts(firstRow(page), ['bad_valuesix,g']);
});

test("consumers' progress follows their checkpoints, and a deleted job says so", async () => {
  const { client, id, page } = await openJob(numberedFile(100));
  await expectText(page.getByRole('region', { name: 'Consumers' }), 'None yet');
  await client.setCheckpoint(id, 'billing', { offset: startOfRow(25) });
  const [, partition] = await client.partitionJob(id, 2);
  await client.consume(id, 'search', () => {}, { partition });
  await expectTexts(page.locator('.consumers li'), ['billing25%at 25,608', 'search@51208-102408100%at 102,408']);
  const [whole, half] = await Promise.all(
    [0, 1].map((index) => page.getByRole('progressbar').nth(index).boundingBox()),
  );
  expect((half.x - whole.x) / whole.width).toBeCloseTo(0.5);

  await page.getByRole('link', { name: 'at 25,608' }).click();
  await expectTexts(firstRow(page).first(), ['00000025']);
  await client.deleteJob(id);
  await expectText(page.getByRole('main'), 'There is no such job');
});

test('older jobs are a page away', async () => {
  const { client, page } = await openJob('a\n1\n');
  await Promise.all(Array.from({ length: 20 }, () => client.upload(Buffer.from('a\n1\n'))));
  await press(page, 'Older');
  await expectTexts(page.locator('#jobs .name'), ['rows.csv']);
});

test('markup in a cell, a column name, a file name or a consumer is only text', async () => {
  const markup = '<img src=x><b>&amp;</b>';
  const { url } = await startService();
  const page = await openConsole(url);
  await chooseFile(page, `${markup}.csv`, `id,${markup}\n1,${markup}\n2,b\n3,c,${markup}\n`);
  await page.getByLabel('Delimiter').fill(',');
  await page.getByLabel('Header').selectOption('yes');
  await expectTexts(firstRow(page), ['1', markup]);
  await press(page, 'Upload');
  await expectText(page.locator('.named'), `${markup}.csvready`);
  const client = new Client(url);
  await client.setCheckpoint((await client.listJobs()).jobs[0].id, markup, { offset: 0 });
  for (const place of ['.consumers .name', '#jobs .name', 'thead th:last-child', 'mark']) {
    await expectText(page.locator(place), markup);
  }
  expect(await page.locator('b, img[src=x]').count()).toBe(0);
});

test('a wide file with long cells is shown a part at a time, and never widens the page', async () => {
  const names = Array.from({ length: 3000 }, (_, index) => String(3000 - index));
  const long = 'long '.repeat(5000);
  const { page } = await openJob(`${names}\n${[long, ...names.slice(1).map((name) => `v${name}`)]}\n`, {
    header: true,
    delimiter: ',',
  });
  await expectTexts(page.locator('thead th'), ['Line', 'Offset', ...names.slice(0, 50)]);
  for (const width of [390, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
  }
  await press(page, 'Show line 2 in full');
  await expectTexts(page.getByRole('definition').first(), [long]);
  await press(page, 'Close');
  await press(page, 'Later columns');
  await expectTexts(firstRow(page).first(), ['v2950']);
  await page.getByLabel('Find a column').fill('2');
  await page.keyboard.press('Enter');
  await expectTexts(firstRow(page), ['v2', 'v1']);
});

test('every format downloads as the service gives it, and leaving out bad records is said', async () => {
  const file = 'a,b\n1,2\n3\n4,5\n';
  const { client, id, page } = await openJob(file);
  for (const format of OPTIONS.format.type.schema.enum) {
    const onError = /json|report/.test(format) ? 'report' : 'skip';
    const { bytes } = await downloaded(page, format);
    expect(bytes, format).toEqual(await buffer(await client.download(id, { format, onError })));
  }
  expect(await downloaded(page, 'source')).toEqual({ name: 'rows.csv', bytes: Buffer.from(file) });
  await press(page, 'Download');
  await expectText(page.getByRole('dialog'), 'leaves out 1 bad record');
});

test('text is refused as an array of numbers, not downloaded as an empty one', async () => {
  const { page } = await openJob('a,b\n1,x\n');
  await download(page, 'npy');
  await expectText(page.getByRole('alert'), '"x"');
});

test('with a token a download streams into the chosen file, which a cut one leaves as it was', async () => {
  const { url } = await startService({ token: 'secret' });
  const client = new Client(url, { token: 'secret' });
  const { id } = await client.upload(new File([numberedFile(100)], 'rows.csv.gz'));
  const tsv = await text(await client.download(id, { format: 'tsv' }));
  const proxy = await startFaultyProxy(url, ({ url }) => url.endsWith('/source') && { cutAnswerAt: 50_000 });
  const page = await openConsole(proxy.url, `job=${id}`);
  await page.getByLabel('Token', { exact: true }).fill('secret');
  await press(page, 'Continue');

  // The system's own dialog cannot be driven, so a real file in the browser's private folder is the choice.
  await page.evaluate(() => {
    window.showSaveFilePicker = async () =>
      (await navigator.storage.getDirectory()).getFileHandle('saved', { create: true });
  });
  const saved = () => page.evaluate(async () => (await (await window.showSaveFilePicker()).getFile()).text());
  await download(page, 'tsv');
  await eventually(async () => expect(await saved()).toBe(tsv));
  await download(page, 'source');
  await expectText(page.getByRole('alert'), 'connection');
  expect(await saved()).toBe(tsv);
  await press(page, 'Cancel');

  await page.evaluate(() => Object.assign(window, { showSaveFilePicker: undefined }) && null);
  expect(await downloaded(page, 'tsv')).toEqual({ name: 'rows.tsv', bytes: Buffer.from(tsv) });
});
