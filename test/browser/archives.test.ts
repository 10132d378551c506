import { test } from 'vitest';
import { startService } from '../support/service.js';
import { workbookParts } from '../support/workbook.js';
import { zipOf } from '../support/zip.js';
import { chooseFile, expectText, expectTexts, firstRow, openConsole, press } from './chromium.js';

test("an archive's entry can be picked, and another after one that cannot be read", async () => {
  const page = await openConsole((await startService()).url);
  const files = { '<b>.csv': 'name,city\nAda,London\n', 'scan.csv': '%PDF-1.7\n' };
  await chooseFile(page, 'export.zip', zipOf(files));
  await expectText(page.getByRole('alert'), 'The archive has 2 tables');
  const picker = page.getByLabel('File in the archive');
  await expectTexts(picker.locator('option'), ['Choose one', '<b>.csv', 'scan.csv']);
  await picker.selectOption('scan.csv');
  await expectText(page.getByRole('alert'), 'a PDF document');
  await picker.selectOption('<b>.csv');
  await expectText(firstRow(page).first(), 'Ada');
  await expectTexts(page.locator('tr.set-aside'), []);
  await press(page, 'Upload');
  await expectText(page.locator('.facts'), '1 row');
  await expectText(page.locator('.traits'), '<b>.csv');
});

test("a workbook's sheet can be picked, even a hidden one", async () => {
  const page = await openConsole((await startService()).url);
  const sheetOf = (name: string, person: string, state?: string) => ({
    name,
    state,
    rows: [
      ['name', 'age'],
      [person, 36],
    ],
  });
  await chooseFile(
    page,
    'book.xlsx',
    zipOf(workbookParts([sheetOf('Staff', 'Ada'), sheetOf('Old', 'Grace', 'hidden')])),
  );
  await expectText(firstRow(page).first(), 'Ada');
  const picker = page.getByLabel(/^Sheet/);
  await expectTexts(picker.locator('option'), ['Auto: Staff', 'Staff', 'Old (hidden)']);
  await picker.selectOption('Old');
  await expectText(firstRow(page).first(), 'Grace');
  await press(page, 'Upload');
  await expectText(page.locator('.traits'), 'sheet Old');
});
