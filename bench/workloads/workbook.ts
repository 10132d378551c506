// A sheet of orders in ten columns, and a checksum of its values that every reader must arrive at.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import ExcelJS from 'exceljs';
import { CHECKED_COLUMNS, Checksum } from '../harness/sheet-checksum.js';
import { CACHE_FOLDER } from './csv-file.js';
import { Random } from './random.js';

const CITIES = ['Berlin', 'São Paulo', 'Zürich', 'Osaka', 'New York', 'Kraków', 'Lagos', 'Melbourne'];
const NOTES = ['Leave at the door', 'Fragile & heavy', 'Call first, then ring "twice"', 'Gift', 'Second\nfloor'];
const DAY_MS = 86_400_000;

/** The workbook, kept in the temporary folder under a name that changes when its generator or its checksum does. */
export async function cachedWorkbook(rows: number): Promise<{ path: string; checksum: string }> {
  const recipe = [writeWorkbook, Random, Checksum, CITIES, NOTES, Object.entries(CHECKED_COLUMNS)].join();
  const stem = join(CACHE_FOLDER, `orders-${rows}-${createHash('sha256').update(recipe).digest('hex').slice(0, 8)}`);
  const path = `${stem}.xlsx`;
  if (!existsSync(path) || !existsSync(`${stem}.checksum`)) {
    await mkdir(CACHE_FOLDER, { recursive: true });
    // An interrupted run must not leave half a file under the final name.
    const part = `${stem}.${process.pid}.part`;
    await writeFile(`${stem}.checksum`, await writeWorkbook(part, rows));
    await rename(part, path);
  }
  return { path, checksum: await readFile(`${stem}.checksum`, 'utf8') };
}

/** Writes the workbook, with shared strings as Excel has them, and gives its checksum. */
async function writeWorkbook(filename: string, rows: number): Promise<string> {
  const random = new Random(14);
  const checksum = new Checksum();
  const workbook = new ExcelJS.stream.xlsx.WorkbookWriter({ filename, useSharedStrings: true, useStyles: true });
  const sheet = workbook.addWorksheet('Orders');
  sheet.addRow(Object.keys(CHECKED_COLUMNS)).commit();
  for (let id = 1; id <= rows; id++) {
    const values = [
      id,
      `Customer ${random.between(1, 200_000)}`,
      random.pickCommon(CITIES),
      new Date(Date.UTC(2015, 0) + random.between(0, 3650) * DAY_MS),
      random.between(1, 500),
      random.between(1, 99_999) / 100,
      random.between(0, 50) / 100,
      random.between(1e12, 9e12),
      `SKU-${random.hex(3)}`,
      random.pickCommon(NOTES),
    ];
    checksum.add(values);
    sheet.addRow(values).commit();
    // Lets the compressor drain, as the writer has no backpressure.
    if (id % 1000 === 0) await new Promise(setImmediate);
  }
  await workbook.commit();
  return checksum.toString();
}
