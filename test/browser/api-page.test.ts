import { expect, test } from 'vitest';
import { readRowStream, startService } from '../support/service.js';
import { openConsole, press } from './chromium.js';

test('a file can be parsed from /docs, which shows the row stream as it is', async () => {
  const { url } = await startService();
  const page = await openConsole(url);
  await page.goto(`${url}/docs#/Files/parse`);
  await press(page, 'Try it out');
  await page
    .locator('input[type=file]')
    .setInputFiles({ name: 'a.csv', mimeType: 'text/csv', buffer: Buffer.from('id\n1\n') });
  await press(page, 'Execute');
  const shown = await page.locator('.live-responses-table .highlight-code pre').textContent();
  expect(readRowStream(shown).records).toMatchObject([{ data: { id: '1' } }]);
});
