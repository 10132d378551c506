import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { StreamSource } from '../../../src/engine/input/stream-source.js';
import { describeDialect } from '../../../src/plan/layout.js';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { checked, engineParse, engineWith, outcomeOf, sourceOf } from '../../support/engine.js';

const SETTINGS = { workers: 1 };
const HEADER = 'Date,Item,Amount\n';
const ROW = '2031-01-13,"Thé\nvert",4.50\n';
const FOOTERS = [
  'Total,,13.50\n',
  '\n,,\nNotes,,\nFor information only.,,\n\n',
  'Sum,,9\n\nvalve,bore,maker\n2031-01-13,25,4\nV8,32,5',
];

async function planOf(file: Buffer) {
  const parse = await engineWith(SETTINGS).open(sourceOf(file), {});
  await parse.close();
  return parse.plan;
}

async function read(file: Buffer, options = {}, settings: object = SETTINGS) {
  const { lines, failure } = await engineParse(file, options, settings, undefined);
  expect([failure, heapBytesInUse()]).toEqual([undefined, 0]);
  const { skipped, footer = [], next, nextLine, warnings } = lines.at(-1).summary;
  return { rows: lines.slice(1, -1), skipped, footer, next, nextLine, warnings };
}

const CASES = FOOTERS.flatMap((footer) => (['utf8', 'utf16le'] as const).map((encoding) => ({ footer, encoding })));

test.each(CASES)('every window and chunk size finds the footer $footer in $encoding', async ({ footer, encoding }) => {
  const text = `\ufeff${HEADER}${ROW.repeat(3)}${footer}`;
  const file = Buffer.from(text, encoding);
  const whole = await read(file);
  expect(whole.rows).toHaveLength(3);
  expect(whole.footer.at(-1).fields.join()).toBe(footer.trim().split('\n').at(-1));

  const plan = await planOf(file);
  const start = plan.layout.dataStart;
  const expected = await engineParse(file, {}, SETTINGS, undefined);
  for (const size of [1, 7, 40]) {
    const input = { source: sourceOf(file.subarray(start.offset), [size]), start, endsFile: true };
    expect(await outcomeOf(() => engineWith(SETTINGS).resume(input, plan))).toEqual(expected);
  }

  for (const cut of [...whole.rows, ...whole.footer].flatMap(({ start, end }) => [start, end])) {
    const [before, after] = [await read(file, { to: cut }), await read(file, { from: cut })];
    expect(before.next).toBe(cut);
    expect([...before.rows, ...after.rows]).toEqual(whole.rows);
    expect([...before.footer, ...after.footer]).toEqual(whole.footer);
    expect(before.skipped + after.skipped).toBe(whole.skipped);
  }

  for (const limit of [1, 2, 3]) {
    const { next, nextLine, ...page } = await read(file, { limit });
    const resumed = { ...describeDialect(plan.layout.dialect), column: plan.layout.sourceColumns };
    const rest = await read(file.subarray(next), { ...resumed, base: next, baseLine: nextLine });
    expect([...page.rows, ...rest.rows]).toEqual(whole.rows);
    expect([...page.footer, ...rest.footer]).toEqual(whole.footer);
  }
});

test('a footer far past the sample is found, and a label alone is warned of', async () => {
  const options = { format: 'report' };
  const rows = `Item,Amount\n${'Tea,4.50\n'.repeat(250_000)}`;
  expect(await read(Buffer.from(`${rows}\nFor information only.\n`), options)).toMatchObject({
    rows: [],
    warnings: [{ code: 'footer_skipped', count: 1, start: rows.length + 1 }],
  });
  expect(await read(Buffer.from(`${rows}Total,1125000\n`), options)).toMatchObject({
    warnings: [{ code: 'footer_suspected', count: 1, start: rows.length }],
  });
});

test('a dialect without a profile finds no footer', async () => {
  const file = Buffer.from(`${HEADER}${ROW}${ROW}Total,,9\n`);
  const {
    encoding,
    delimiter,
    quote,
    escape: escaping,
    padded,
    trailingDelimiter,
  } = (await planOf(file)).layout.dialect;
  const dialect = {
    encoding,
    delimiter,
    quote,
    escape: escaping,
    padded,
    trailingDelimiter,
    skipLines: 0,
    header: true,
  };
  expect((await read(file, dialect)).rows).toHaveLength(3);
});

test('rows come while the input pauses, and what may be a footer waits', async () => {
  const plan = await planOf(Buffer.from(HEADER + ROW + ROW));
  const stream = new PassThrough();
  const input = { source: new StreamSource(stream), start: plan.layout.dataStart, endsFile: true };
  const parse = await engineWith(SETTINGS).resume(input, plan);
  const pieces = parse.pieces();
  stream.write(`${ROW}${ROW}Total,,9\n`);
  await pieces.next();
  expect(parse.rowCounts).toMatchObject({
    rows: 2,
    skipped: 0,
    next: { offset: Buffer.byteLength(HEADER + ROW + ROW) },
  });
  stream.end();
  for await (const _ of pieces);
  expect(parse.rowCounts).toMatchObject({ rows: 2, skipped: 1, done: true });
  await parse.close();
});

test('limit ends a read of an endless stream', async () => {
  const rows = Buffer.from(ROW.repeat(100));
  let at = 0;
  const endless = {
    ended: false,
    async read(into: Buffer) {
      const count = rows.copy(into, 0, at);
      at = (at + count) % rows.length;
      return count;
    },
    async close() {},
  };
  const { lines } = await outcomeOf(() => engineWith(SETTINGS).open(endless, checked({ limit: 5, header: false })));
  expect(lines.at(-1).summary).toMatchObject({ rows: 5, done: false });
});
