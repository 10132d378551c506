import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { inspect, parse } from '../../../src/index.js';
import type { Options } from '../../../src/plan/options/options.js';
import { engineParse, STATED } from '../../support/engine.js';
import { cuts, engineSettings, holds } from '../../support/generators.js';

const BOM = '\ufeff';
const HEADER = 'Date,Item,Amount\n';
const rowsOf = (count: number): string =>
  Array.from({ length: count }, (_, index) => `2031-01-${10 + (index % 19)},Tea ${index},${index}.50\n`).join('');
const GROUP = rowsOf(12);

async function read(file: string | Buffer, options: Options = {}, settings = {}, reads?: number[]) {
  const { lines, failure } = await engineParse(Buffer.from(file), { shape: 'array', ...options }, settings, reads);
  const { summary } = lines.at(-1) ?? {};
  return {
    failure,
    summary,
    records: lines.filter((line) => line.data || line.error),
    rows: lines.filter((line) => line.data).map((line) => line.data),
    errors: lines.filter((line) => line.error).map((line) => line.error.code),
    codes: summary?.warnings.map(({ code }: { code: string }) => code),
  };
}

describe('a record between the rows', () => {
  test.each([
    ['repeated_header', 'Date,Item,Amount\n'],
    ['repeated_header', `${BOM}Date,Item,Amount\r\n`],
    ['repeated_header', `${BOM}"Date","Item","Amount"\r`],
    ['repeated_header', 'Date , Item , Amount\n'],
    ['repeated_header', 'DATE,ITEM,AMOUNT\n'],
    ['drawn_rule', '----,----,------\n'],
    ['drawn_rule', '+------+-----+\n'],
    ['drawn_rule', '──────────\n'],
    ['drawn_rule', ',,========\n'],
    ['section_title', 'Posted items\n'],
    ['section_title', '"Posted items"\n'],
    ['section_title', 'Posted items,,\n'],
    ['section_title', '[Savings]\n'],
    ['subtotal', 'Total,,6.75\n'],
    ['subtotal', ',Zwischensumme,6.75\n'],
    ['subtotal', 'Total 2031,,6.75\n'],
    ['subtotal', ',East Total,6.75\n'],
    ['subtotal', 'Total for January,,6.75\n'],
    ['subtotal', '小計,,675\n'],
    ['subtotal', 'Итого,,675\n'],
  ])('is skipped, counted and located as %s: %j', async (code, record) => {
    const start = Buffer.byteLength(HEADER + GROUP);
    const { summary, rows, errors } = await read(HEADER + GROUP + record + GROUP + record + GROUP);
    expect([rows.length, errors]).toEqual([36, []]);
    expect(summary).toMatchObject({ skipped: 2, warnings: [{ code, count: 2, start }] });
  });

  test.each([
    '-,-,-\n',
    '--,--,--\n',
    '---,---,---\n',
    '2031-01-15,Total,6.75\n',
    '2031-01-15,,\n',
    'N/A,Tea,N/A\n',
    'unknown,Tea,pending\n',
    '2031-01-15,Date,4\n',
  ])('stays a row: %j', async (record) => {
    const { rows, codes } = await read(HEADER + GROUP + record + GROUP);
    expect([rows.length, codes]).toEqual([25, []]);
  });

  test.each(['2031-01-15\n', '2031-01-15,Ry\n', 'Tea,4.50\n', '-\n', '2031-01-15 Tea 4.50\n', 'Total,6.75,,\n'])(
    'stays a bad record: %j',
    async (record) => {
      expect((await read(HEADER + GROUP + record + GROUP)).errors).toEqual(['field_count']);
    },
  );

  test.each(['short', 'Oops', 'not a row'])('stays a bad record if it does not read as a heading: %j', async (line) => {
    for (const after of [GROUP, '']) {
      expect((await read(`${HEADER}${GROUP}${line}\n${after}`)).errors).toEqual(['field_count']);
    }
  });

  test('stays a bad record if it may be the rest of a value, or a row that lost its fields', async () => {
    expect((await read('id,note\n1,a\n2,first line\nsecond line\n3,c\n4,d\n')).errors).toEqual(['field_count']);
    expect((await read('name,age\nAda,31\nBen\nCy,33\nDi,34\n')).errors).toEqual(['field_count']);
  });

  test('stays a row in a file of one column', async () => {
    const { rows, codes } = await read('name\nAda\nname\n-----\nBen\n', { header: true });
    expect([rows.flat(), codes]).toEqual([['Ada', 'name', '-----', 'Ben'], []]);
  });

  test('stays a row if Total is a category or a company', async () => {
    const ages = Array.from({ length: 30 }, (_, age) => `North,${age},${100 + age}\n`).join('');
    expect((await read(`region,age,people\n${ages}North,Total,3435\n${ages}`)).rows).toHaveLength(61);
    const shops = 'Aldi,DE,5\nLidl,DE,6\n'.repeat(600);
    const { rows, codes } = await read(`shop,country,staff\n${shops}Total Wine,,7\n${shops}`);
    expect([rows.length, codes]).toEqual([2401, ['possible_subtotal']]);
  });

  test('is read as any other once its rule is off, in the way that the warning says', async () => {
    const file = `${HEADER + GROUP + HEADER}----,----,------\n${GROUP}`;
    const rows = parse(Buffer.from(file));
    for await (const _ of rows);
    const [, midTable] = /midTable=(.+)\.$/.exec(rows.summary?.warnings[0]?.message ?? '') ?? [];
    expect(await read(file, { midTable })).toMatchObject({ summary: { rows: 25 }, codes: ['drawn_rule'] });
    expect((await read(file, { midTable: 'none' })).rows).toHaveLength(26);
  });

  test('does not keep a column from being typed', async () => {
    const file = `${HEADER}----,----,------\n${GROUP}Total,,6.75\n${BOM}${HEADER}Posted items,,\n${BOM}${GROUP}`;
    const { columns } = await inspect(Buffer.from(file), { types: 'infer' });
    expect(columns.map(({ type }) => type)).toEqual(['date', 'string', 'number']);
  });
});

describe('another header', () => {
  test.each(['Date,Amount,Item\n', 'Amount,Item,Date\n', 'Date,Item,Price\n', '\nvalve,maker,bore\n'])(
    'is a bad record that fails a strict read: %j',
    async (record) => {
      const file = HEADER + rowsOf(4000) + record + rowsOf(4000);
      expect(await read(file)).toMatchObject({ errors: ['header_changed'], codes: ['header_changed'] });
      expect((await read(file, { onError: 'fail' })).failure?.code).toBe('header_changed');
    },
  );

  test('is kept with a warning if only one word speaks for it', async () => {
    const pumps = 'P1,40,East\n'.repeat(9000);
    const { summary, codes } = await read(`pump,rate,site\n${pumps}valve,bore,maker\n${pumps}`);
    expect([summary.rows, codes]).toEqual([18_001, ['possible_header']]);
  });
});

test("a joined file's BOM is no part of a value, and its quotes are quotes", async () => {
  const text = `sku,w\n${BOM}A1,a\n${BOM}"A,\n2",b\n${BOM}\nA3,${BOM}c\n${BOM}# it's "x\nA4,d\n`;
  const expected = [
    ['A1', 'a'],
    ['A,\n2', 'b'],
    ['A3', `${BOM}c`],
    ['A4', 'd'],
  ];
  for (const file of [Buffer.from(text), Buffer.from(BOM + text, 'utf16le')]) {
    expect((await read(file, { header: true, comment: '#' }, { chunkBytes: 64 })).rows).toEqual(expected);
  }
});

test.each<[string, string, Options]>([
  ['a plain header', HEADER, {}],
  ['renamed columns', HEADER, { column: ['a', 'b', 'c'] }],
  ['a row of units', `${HEADER},,EUR\n`, { header: true, unitRows: 1 }],
])('every window agrees with a whole read, with %s', async (_, head, options) => {
  const odd = [BOM + head, 'Total,,6.75\n', head, '+----+\n', `${BOM}"2031-01-15","a\nb",1\n`, 'Item,Date,Amount\n'];
  const file = Buffer.from(head + odd.map((record) => rowsOf(3) + record).join('') + GROUP);
  const whole = await read(file, options);
  expect([whole.rows.length, whole.errors]).toEqual([31, ['header_changed']]);
  expect(await read(file, options, { chunkBytes: 64, workers: 2 })).toEqual(whole);

  const { dialect, sourceColumns } = await inspect(file, options);
  for (const [index, { end, line, data }] of whole.records.entries()) {
    const rest = await read(file, { ...options, from: end });
    expect(rest.records).toEqual(whole.records.slice(index + 1));
    const baseLine = line + (data?.[1] === 'a\nb' ? 2 : 1);
    expect(await read(file.subarray(end), { ...dialect, column: sourceColumns, base: end, baseLine })).toEqual(rest);
  }
});

test('a whole dialect without midTable gives every record, as it did when it was saved', async () => {
  const file = HEADER + GROUP + HEADER + GROUP;
  const { dialect } = await inspect(Buffer.from(file));
  expect((await read(file, dialect)).rows).toHaveLength(24);
  expect((await read(file, { ...dialect, midTable: undefined, profile: undefined })).rows).toHaveLength(25);
});

test('a header in a comment, and one with an empty name, are known again', async () => {
  const commented = await read('# day;high\n1;3.5\n2;3.75\n# day;high\n3;3.25\n');
  expect([commented.rows.length, commented.errors]).toEqual([3, []]);
  const indexed = await read(',a,b\n0,1,2\n1,3,4\n,a,b\n0,5,6\n,b,a\n0,7,8\n');
  expect(indexed.codes).toEqual(['repeated_header', 'header_changed']);
});

test('a verdict does not depend on quotes, line ends, chunks or the path through the kernel', () => {
  const KINDS = {
    row: ['2031-01-15', 'Total', '4'],
    placeholders: ['-', '-', '-'],
    repeated_header: ['Date', 'Item', 'Amount'],
    drawn_rule: ['----', '----', '------'],
    section_title: ['Posted items', '', ''],
    subtotal: ['Total', '', '6.75'],
    header_changed: ['Item', 'Date', 'Amount'],
    possible_header: ['day', 'note', 'sum'],
  };
  const record = fc.record({
    kind: fc.constantFrom(...(Object.keys(KINDS) as (keyof typeof KINDS)[])),
    bom: fc.constantFrom('', '', BOM),
    quote: fc.constantFrom('', '"'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  });
  const arbitraries = {
    records: fc.array(record, { maxLength: 40, size: 'max' }),
    options: fc.constantFrom({}, { trim: true }, { comment: '#' }, { nulls: 'none' }, { limit: 999 }),
    settings: engineSettings,
    reads: cuts,
  };
  return holds(60, arbitraries, async ({ records, options, settings, reads }) => {
    let file = HEADER;
    const expected: Record<string, { code: string; count: number; start: number }> = {};
    for (const { kind, bom, quote, lineEnd } of records) {
      const code = kind === 'possible_header' && bom ? 'header_changed' : kind;
      if (code.includes('_') || code === 'subtotal') {
        expected[code] ??= { code, count: 0, start: Buffer.byteLength(file) };
        expected[code].count++;
      }
      file += bom + KINDS[kind].map((cell) => quote + cell + quote).join(',') + lineEnd;
    }
    const stated = { ...STATED, fieldCount: 3, profile: 'DTN', midTable: 'all', skipFooter: 0, ...options };
    const { summary } = await read(file, stated, settings, reads);
    expect(new Set(summary.warnings)).toEqual(new Set(Object.values(expected)));
    expect(summary.rows + summary.errors + summary.skipped).toBe(records.length);
  });
});

test('the units of joined files are found, and skipped each time', async () => {
  const part = 'Name,Volts,Power\nUnits,V,W\nAlpha,240,300.5\nBeta,208,250.1\n';
  const { summary } = await read(part + part);
  expect(summary).toMatchObject({ rows: 4, errors: 0, warnings: [{ code: 'repeated_header', count: 2 }] });
});
