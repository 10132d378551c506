// Reads every value of a workbook with the reader that is named, and prints their checksum and its own peak memory.
import { readFile } from 'node:fs/promises';
import type * as Library from '../../dist/src/index.js';
import { productFile } from '../harness/product.js';
import { Checksum } from '../harness/sheet-checksum.js';
import { KiB } from '../harness/units.js';

const [reader, path = ''] = process.argv.slice(2);
const checksum = new Checksum();

if (reader === 'Rowmark') {
  const { parse }: typeof Library = await import(productFile('src/index.js').href);
  for await (const batch of parse(path).batches()) {
    for (const row of batch) checksum.add('data' in row ? Object.values(row.data ?? {}) : []);
  }
} else if (reader === 'ExcelJS') {
  const { default: ExcelJS } = await import('exceljs');
  // Without styles a date stays a serial number, which is quicker.
  const options = { sharedStrings: 'cache', styles: 'ignore', hyperlinks: 'ignore', worksheets: 'emit' } as const;
  for await (const sheet of new ExcelJS.stream.xlsx.WorkbookReader(path, options)) {
    for await (const row of sheet) if (row.number > 1) checksum.add((row.values as unknown[]).slice(1));
  }
} else {
  const { read } = await import('xlsx');
  // Its quickest form: arrays of cells, with no formatted text.
  const { Sheets } = read(await readFile(path), { dense: true, cellText: false, cellHTML: false, cellFormula: false });
  const rows = Sheets.Orders as unknown as { v: unknown }[][];
  for (const row of rows.slice(1)) checksum.add(row.map(({ v }) => v));
}

console.log(JSON.stringify({ checksum: checksum.toString(), peakBytes: process.resourceUsage().maxRSS * KiB }));
