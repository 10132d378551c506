// The README's picture. `SCREENSHOT=docs/console.png npm run test:browser` takes it again.

import { expect, test } from 'vitest';
import { Client } from '../../src/client/index.js';
import { startService } from '../support/service.js';
import { expectTexts, openConsole } from './chromium.js';

const CUSTOMERS = [
  'Bäckerei Sonnenhof',
  'Åsby Verktyg',
  'Café du Marché',
  'Nordkai Logistik',
  'Kwiaciarnia Łąka',
  'Harbour & Finch',
  'Taller Muñoz',
];
const CITIES = ['München', 'Malmö', 'Besançon', 'Hamburg', 'Łódź', 'Bristol', 'A Coruña'];
const ITEMS = ['Copper pipe 3/4"', '"Hinge; brass"', 'Oak shelf', 'Work gloves', 'Cable reel 25 m'];
const NOTES = ['', '"Ring twice.\nBack door."', '', 'Gift', '', '"Marked ""fragile"""'];

function orders(count: number) {
  const records = Array.from({ length: count }, (_, index) => {
    const date = new Date(Date.UTC(2025, 0, 2 + Math.floor(index / 400))).toISOString().slice(0, 10);
    const total = (12 + ((index * 7919) % 48_000) / 100).toFixed(2);
    const fields = [
      100_001 + index,
      date,
      CUSTOMERS[index % 7],
      CITIES[index % 7],
      ITEMS[index % 5],
      total,
      NOTES[index % 6],
    ];
    if (index % 42_000 === 3) fields[2] = '"Nordkai" Logistik';
    return fields.slice(0, index === 8 ? 5 : 7).join(';');
  });
  return `order;date;customer;city;item;total;note\n${records.join('\n')}\n`;
}

test("a job's page shows its rows, bad records and consumers within a laptop's screen", async () => {
  const { url } = await startService();
  const client = new Client(url);
  await client.upload(new File([orders(2)], 'samples.csv'), { onError: 'skip' });
  await client.upload(new File([`sensor\tcelsius\n${'roof\t4.5\n'.repeat(52_560)}`], 'readings.tsv'));
  const { id } = await client.upload(new File([orders(120_000)], 'orders-2025.csv'));
  const partitions = await client.partitionJob(id, 25);
  await client.setCheckpoint(id, 'billing', { offset: partitions[17].to });
  await client.setCheckpoint(id, 'search-index', { offset: partitions[7].to });

  const page = await openConsole(url, `job=${id}`, { viewport: { width: 1280, height: 760 } });
  await expectTexts(page.locator('.consumers .name'), ['billing', 'search-index']);
  await expectTexts(page.locator('tr.bad mark'), ['"Nordkai" Logistik', '2 fields missing']);
  await expectTexts(page.locator('#jobs .name'), ['orders-2025.csv', 'readings.tsv', 'samples.csv']);
  const { y, height } = await page.locator('tr.bad').last().boundingBox();
  expect(y + height).toBeLessThan(760);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
});
