import { createHash } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { afterEach, expect, test } from 'vitest';
import { KiB, MiB } from '../../../src/base/units.js';
import { render } from '../../../src/engine/output/render.js';
import { allocate, free, heapBytesInUse } from '../../../workers/memory/heap.js';
import { checked, engineWith, sourceOf } from '../../support/engine.js';
import { outputOf, schemaOf } from '../../support/formats.js';
import { createJob } from '../../support/jobs.js';
import { queryDuckDb, readParquet } from '../../support/parquet.js';
import { eventually, startService } from '../../support/service.js';

afterEach(() => eventually(() => expect(heapBytesInUse()).toBe(0)));

const DIALECT = { encoding: 'utf-8', delimiter: ',', quote: '"', header: true };
const parquetOf = (file: string | Buffer, options = {}, settings?: object) =>
  outputOf(file, { ...DIALECT, format: 'parquet', ...options }, settings);
const linesOf = (count: number, line: (row: number) => unknown) =>
  Array.from({ length: count }, (_, row) => `${line(row)}\n`).join('');
const noise = (seed: number, bytes: number) =>
  createHash('shake128', { outputLength: bytes }).update(String(seed)).digest('base64');
const chunksOf = ({ row_groups }, group = 0) => row_groups[group].columns.map(({ meta_data }) => meta_data);

/** Each column's type in a schema and in DuckDB, and its cells. */
type Columns = Record<string, [string | object, string, (row: number) => unknown]>;

async function expectDuckDbToAgree(columns: Columns, rows: number, settings?: object) {
  const entries = Object.entries(columns);
  const csv = `${Object.keys(columns)}\n${linesOf(rows, (row) => entries.map(([, [, , cell]]) => cell(row)))}`;
  const schema = schemaOf(Object.fromEntries(entries.map(([name, [type]]) => [name, type])));
  const parquet = await parquetOf(csv, { schema }, settings);
  const types = entries.map(([name, [, type]]) => `'${name}': '${type}'`);
  const fromCsv = `read_csv('@a.csv', auto_detect = false, header = true, quote = '"', escape = '"', columns = {${types}})`;
  const differs = entries.map(([name]) => `p.${name} IS DISTINCT FROM c.${name}`).join(' OR ');
  const [described, counts] = await queryDuckDb(
    { 'a.csv': csv, 'a.parquet': parquet },
    `SELECT column_name, column_type FROM (DESCRIBE FROM '@a.parquet')`,
    `SELECT count(*), count(*) FILTER (${differs}) FROM '@a.parquet' p POSITIONAL JOIN ${fromCsv} c`,
  );
  expect(described).toEqual(entries.map(([name, [, type]]) => [name, type]));
  expect(counts).toEqual([[BigInt(rows), 0n]]);
  return parquet;
}

test('DuckDB reads every type as it reads the CSV', async () => {
  const moment = (row: number) => new Date(-2e12 + row * 987_654_321).toISOString();
  const nullEvery = (step: number, cell) => (row: number) => (row % step === 0 ? '' : cell(row));
  const columns: Columns = {
    words: ['string', 'VARCHAR', nullEvery(7, (row) => `"é ""${row}"",\n😗${'ab'.repeat(row % 90)}"`)],
    city: ['string', 'VARCHAR', nullEvery(5, (row) => ['Köln', 'Oslo', 'Lima'][(row >> 5) % 3])],
    big: ['integer', 'BIGINT', nullEvery(3, (row) => BigInt.asIntN(64, BigInt(row) * 0x9e3779b97f4a7c15n))],
    ratio: ['number', 'DOUBLE', nullEvery(11, (row) => (row - 999) / 7)],
    flag: ['boolean', 'BOOLEAN', nullEvery(13, (row) => row % 3 === 0)],
    born: ['date', 'DATE', nullEvery(4, (row) => moment(row).slice(0, 10))],
    clock: ['time', 'TIME', nullEvery(9, (row) => moment(row).slice(11, 23))],
    instant: ['datetime', 'TIMESTAMP WITH TIME ZONE', nullEvery(6, moment)],
    wall: [
      { type: 'datetime', format: '%Y-%m-%d %H:%M:%S' },
      'TIMESTAMP',
      (row) => moment(row).slice(0, 19).replace('T', ' '),
    ],
    fine: [
      { type: 'datetime', format: '%Y-%m-%dT%H:%M:%S.%f', unit: 'ns' },
      'TIMESTAMP_NS',
      (row) => `${moment(row).slice(0, 23)}456789`,
    ],
    absent: ['integer', 'BIGINT', () => ''],
    late: ['string', 'VARCHAR', (row) => (row > 4000 ? 'x' : '')],
  };
  await expectDuckDbToAgree(columns, 5000, { workers: 2, chunkBytes: 64 * KiB });
});

test('a long file has several row groups, and a dictionary where values repeat', async () => {
  const columns: Columns = {
    id: ['integer', 'BIGINT', (row) => row],
    wide: ['integer', 'BIGINT', (row) => (row < 400_000 ? Math.floor(row / 10) : '')],
    few: ['string', 'VARCHAR', (row) => 'abc'[row % 3]],
  };
  const parquet = await expectDuckDbToAgree(columns, 620_000);
  const [groups, chunks] = await queryDuckDb(
    { 'a.parquet': parquet },
    `SELECT row_group_num_rows FROM parquet_metadata('@a.parquet') WHERE column_id = 0`,
    `SELECT dictionary_page_offset > 0, stats_min_value, stats_max_value FROM parquet_metadata('@a.parquet') WHERE row_group_id = 0`,
  );
  const firstRows = Number(groups[0][0]);
  expect([groups.length, firstRows >= 500_000]).toEqual([2, true]);
  expect(chunks).toEqual([
    [null, '0', String(firstRows - 1)],
    [true, '0', '39999'],
    [true, 'a', 'c'],
  ]);
  expect(parquet.length).toBeLessThan(620_000 * 6);
});

test('dictionary indices of every width keep their values, in runs and out of them', async () => {
  const columns: Columns = {};
  for (let bits = 0; bits <= 15; bits++) {
    columns[`c${bits}`] = ['integer', 'BIGINT', (row) => (row % 1000 < 40 ? 0 : (row >> 1) % 2 ** bits)];
  }
  await expectDuckDbToAgree(columns, 40_003);
});

test('statistics bound the values, in the order that readers use', async () => {
  const highest = '\u{10ffff}'.repeat(20);
  const columns = {
    text: ['string', ['z', 'é', 'Z', '']],
    long: ['string', [`a${'é'.repeat(50)}`, `b${'é'.repeat(50)}`, '', '']],
    unbounded: ['string', [highest, 'a', 'a', 'a']],
    whole: ['integer', ['-9223372036854775808', '9223372036854775807', '0', '']],
    fromZero: ['number', ['0', '1.5', '', '']],
    toZero: ['number', ['-0.0', '-INF', '', '']],
    nan: ['number', ['1', 'NaN', '2', '']],
    flag: ['boolean', ['true', 'false', '', '']],
    day: ['date', ['1969-12-31', '1970-01-02', '', '']],
    absent: ['string', ['', '', '', '']],
    sameStart: ['string', ['12345678b', '12345678', '12345678c', '12345678a']],
  };
  const entries = Object.entries(columns);
  const csv = `${Object.keys(columns)}\n${linesOf(4, (row) => entries.map(([, [, cells]]) => cells[row]))}`;
  const schema = schemaOf(Object.fromEntries(entries.map(([name, [type]]) => [name, type])));
  const { metadata } = await readParquet(await parquetOf(csv, { schema }));
  const statistics = chunksOf(metadata).map((chunk) => chunk.statistics);
  expect(statistics.map(({ min_value, max_value, null_count }) => [min_value, max_value, null_count])).toEqual([
    ['Z', 'é', 1n],
    [`a${'é'.repeat(31)}`, `b${'é'.repeat(30)}ê`, 2n],
    [undefined, undefined, 0n],
    [-(2n ** 63n), 2n ** 63n - 1n, 1n],
    [-0, 1.5, 2n],
    [-Infinity, 0, 2n],
    [undefined, undefined, 1n],
    [false, true, 2n],
    [-86_400_000, 86_400_000, 2n],
    [undefined, undefined, 4n],
    ['12345678', '12345678c', 0n],
  ]);
  expect(statistics[1]).toMatchObject({ is_min_value_exact: false, is_max_value_exact: false });
});

test('a file with no rows keeps its columns, and one with no columns is still Parquet', async () => {
  const headerOnly = await parquetOf('a,b\n');
  expect(await queryDuckDb({ 'a.parquet': headerOnly }, `SELECT count(a), count(b) FROM '@a.parquet'`)).toEqual([
    [[0n, 0n]],
  ]);
  expect(await readParquet(await parquetOf(''))).toMatchObject({ names: [], rows: [] });
});

test('thousands of columns keep their places', async () => {
  const rows = Array.from({ length: 4 }, (_, row) => Array.from({ length: 3000 }, (_, column) => `r${row}c${column}`));
  const { names, rows: values } = await readParquet(await parquetOf(linesOf(4, (row) => rows[row])));
  expect([names, ...values]).toEqual(rows);
});

test('a value at the record limit is kept whole, though it does not compress', async () => {
  const value = noise(1, 12 * MiB - KiB);
  const parquet = await parquetOf(`id,text\n${linesOf(200_000, (row) => `${row},a`)}last,${value}\n`);
  const [found] = await queryDuckDb({ 'a.parquet': parquet }, `SELECT md5(text) FROM '@a.parquet' WHERE id = 'last'`);
  expect(found).toEqual([[createHash('md5').update(value).digest('hex')]]);
});

test('row groups shrink while the heap is busy', async () => {
  const busy = allocate(600 * MiB);
  try {
    const parquet = await expectDuckDbToAgree(
      { id: ['integer', 'BIGINT', (row) => row], text: ['string', 'VARCHAR', (row) => noise(row, 300)] },
      3000,
    );
    expect((await readParquet(parquet)).metadata.row_groups.length).toBeGreaterThan(3);
  } finally {
    free(busy);
  }
});

test('a late failure leaves a file that no reader accepts', async () => {
  const file = Buffer.from(`a,b\n${linesOf(900_000, () => '1,2')}1,2,3\n`);
  const parse = await engineWith({ workers: 2 }).open(sourceOf(file), checked({ ...DIALECT, format: 'parquet' }));
  const { parts, fatal } = render(parse);
  const sent: Buffer[] = [];
  try {
    for await (const part of parts) sent.push(Buffer.from(part));
  } catch (failure) {
    sent.push(Buffer.from(fatal(failure)));
  }
  await parse.close();
  const output = Buffer.concat(sent);
  expect(output.toString('latin1')).toMatch(/^PAR1.+\n\{"fatal":\{"code":"field_count".*\}\n$/s);
  await expect(readParquet(output)).rejects.toThrow('PAR1');
  await expect(queryDuckDb({ 'a.parquet': output }, `FROM '@a.parquet'`)).rejects.toThrow('magic bytes');
});

test("the service sends a job's rows as Parquet, with positions on request", async () => {
  const { url } = await startService();
  const job = await createJob(url, Buffer.from('id,name\n1,Ada\n2,\n'));
  const response = await fetch(`${job}/rows?format=parquet&bare=false`);
  expect(response.headers.get('content-type')).toBe('application/vnd.apache.parquet');
  expect(await readParquet(Buffer.from(await response.arrayBuffer()))).toMatchObject({
    names: ['_start', '_end', '_line', 'id', 'name'],
    rows: [
      [8n, 14n, 2n, '1', 'Ada'],
      [14n, 17n, 3n, '2', null],
    ],
  });
});

test('gzip holds the same file', async () => {
  const csv = 'id,name\n1,Ada\n';
  expect(gunzipSync(await parquetOf(csv, { compress: 'gzip' }))).toEqual(await parquetOf(csv));
});
