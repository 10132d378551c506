import { expect, test } from 'vitest';
import { inspect, parse } from '../../../src/index.js';
import type { Options } from '../../../src/plan/options/options.js';
import { engineParse } from '../../support/engine.js';

async function read(text: string, options: Options = {}) {
  const { sourceColumns, warnings } = await inspect(Buffer.from(text), options);
  const records = parse(Buffer.from(text), { ...options, onError: 'report' });
  for await (const _ of records);
  return { ...records.summary, sourceColumns, detected: warnings };
}

test('a lone field is a title between a blank line and the header, and a bad record elsewhere', async () => {
  const part = 'Fund,Units\nOak,4\nElm,5\nAsh,6\n';
  expect(await read(`${part}\nBonds\n${part}`)).toMatchObject({ rows: 6, errors: 0, skipped: 3 });
  expect(await read(`${part}Yew\n${part}`)).toMatchObject({ rows: 6, errors: 1 });
});

test('another table far from the end of a table of words is warned of, wherever the chunks are cut', async () => {
  const first = `name,job,city\n${'Ada,pilot,Ely\n'.repeat(20)}\n`;
  const withOpening = (opening: string) => Buffer.from(first + opening + 'Peru,PE,coast\n'.repeat(2100));
  for (const chunkBytes of [64, first.length, 65_536]) {
    const { lines } = await engineParse(withOpening('country,code,description\n'), {}, { chunkBytes }, undefined);
    expect(lines.at(-1).summary.warnings).toEqual([{ code: 'possible_header', count: 1, start: first.length }]);
  }
  expect((await read(String(withOpening('Ben,cook,Rye\n')))).warnings).toEqual([]);
});

test('numbered channels above their units are the header', async () => {
  const found = await read('t,1,2\ns,mV,mV\n0.1,3.5,4.5\n0.2,3.6,4.4\n0.3,3.7,4.3\n');
  expect(found).toMatchObject({ rows: 3, errors: 0, sourceColumns: ['t s', '1 mV', '2 mV'] });
});

test('an aligned table is found below a title and between rules', async () => {
  const rule = `${'-'.repeat(26)}\n`;
  const rows = 'Oak wood       13      228\nElm             1       11\nAsh             2        6\n';
  const found = await read(`Yard count  v 2\n${rule}Kind         logs   planks\n${rule}${rows}${rule}`);
  expect(found).toMatchObject({ rows: 3, errors: 0, sourceColumns: ['Kind', 'logs', 'planks'] });
});

test('units under a stated header stay a row', async () => {
  const found = await read('time,speed\nseconds,km/h\n1,4.5\n2,4.75\n', { header: true });
  expect(found).toMatchObject({ rows: 3, errors: 0 });
  expect(found.detected.map(({ code }) => code)).toContain('units_kept');
});

test('skipped titles are located', async () => {
  const { detected } = await read('sep=;\nStock in March\n\nitem;price\ntea;9\njam;2\n');
  expect(detected).toMatchObject([{ code: 'titles_skipped', start: 6 }]);
});
