// Requests that are made to cost the service's main thread as much as its default limits allow.

import { gzipSync } from 'node:zlib';
import { KiB, MiB } from '../harness/units.js';

export interface HostileRequest {
  name: string;
  /** With its query. */
  path: string;
  /** The expected status. */
  status: number;
  body(): Buffer<ArrayBuffer> | string | FormData;
}

const COLUMNS = 100_000;
/** Just within the record limit. */
const RECORD_BYTES = 16 * MiB - 1024;

function listOf<Item>(length: number, item: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => item(index));
}

const names = (): string[] => listOf(COLUMNS, (index) => `column ${index}`);
const wide = (): string => `${names().join()}\n${`${listOf(COLUMNS, String).join()}\n`.repeat(3)}`;
const filled = (unit: string, bytes = RECORD_BYTES): string => unit.repeat(bytes / unit.length);
const afterSample = (text: string): Buffer<ArrayBuffer> => gzipSync(`a,b\n${filled('1,2\n', 2 * MiB)}${text}`);

function form(file: string, fields: [string, string][]): FormData {
  const data = new FormData();
  for (const [name, value] of fields) data.append(name, value);
  data.append('file', new Blob([file]), 'data.csv');
  return data;
}

const withSchema = (file: string, fields: object[]): FormData => form(file, [['schema', JSON.stringify({ fields })]]);
const wideSchema = (): FormData =>
  withSchema(
    wide(),
    names().map((name) => ({ name, type: 'integer' })),
  );
const boundedSchema = (): FormData =>
  withSchema(
    wide(),
    names().map((name, maximum) => ({ name, type: 'integer', constraints: { maximum } })),
  );
const hugeEnum = (): FormData =>
  withSchema('a\n1\n', [{ name: 'a', type: 'integer', constraints: { enum: listOf(1_000_000, Number) } }]);
const patterns = (): object[] =>
  listOf(24, (index) => ({ name: `c${index}`, constraints: { pattern: `[a-z]{0,${999 - index}}[0-9]{0,999}` } }));

const REQUESTS: [name: string, path: string, status: number, body: HostileRequest['body']][] = [
  ['63 lines of 1 MiB of spaces', '/v1/parse', 200, () => gzipSync(`${`${filled(' ', MiB)}\n`.repeat(63)}a,b\n1,2\n`)],
  ['99,000 blank lines', '/v1/parse', 200, () => `${'\n'.repeat(99_000)}a,b\n1,2\n`],
  ['every delimiter and quote', '/v1/parse?onError=skip', 200, () => filled('a,"b;\'c\t|d: "e\\\n', 2 * MiB)],
  [
    '1 MiB of high bytes',
    '/v1/inspect?onError=skip',
    200,
    () => Buffer.from(filled('\xe4\xf6\x8a,\xb0\xa1\n', MiB), 'latin1'),
  ],
  ['types of 1 MiB of dates', '/v1/inspect', 200, () => `a\n${filled('1 March 2020\n', MiB)}`],
  ['16 MiB header', '/v1/parse?header=true', 200, () => gzipSync(`a,${filled('b')}\n1,2\n`)],
  ['16 MiB record of quotes', '/v1/parse', 200, () => afterSample(`1,"${filled('""')}"\n`)],
  ['16 MiB record of stray quotes', '/v1/parse', 200, () => afterSample(`1,${filled('a"')}\n`)],
  ['32 MiB of unclosed quotes', '/v1/parse?onError=skip', 200, () => afterSample(filled('1,"a"b"\n', 32 * MiB))],
  ['preview of a 16 MiB record', '/v1/inspect', 200, () => gzipSync(`a,b\n1,"${filled('\n')}"\n`)],
  ['footer of 16 MiB', '/v1/parse?skipFooter=1', 200, () => afterSample(`1,${filled('b')}\n`)],
  ['footer after 8 MiB of blanks', '/v1/parse?skipFooter=1', 200, () => afterSample(`${filled('\n', 8 * MiB)}1,2\n`)],
  [
    'footer of 100 wide records',
    '/v1/parse?skipFooter=100',
    200,
    () => afterSample(`${','.repeat(COLUMNS - 1)}\n`.repeat(100)),
  ],
  ['64 MiB of gzip padding', '/v1/parse', 200, () => Buffer.concat([gzipSync('a,b\n1,2\n'), Buffer.alloc(64 * MiB)])],
  ['16 KiB of columns', '/v1/parse', 200, () => `${','.repeat(16_000)}\n`],
  ['100,000 columns', '/v1/parse', 200, wide],
  ['100,000 columns, inspected', '/v1/inspect', 200, wide],
  ['100,000 columns to Arrow', '/v1/parse?types=infer&format=arrow', 200, wide],
  ['100,000 columns to CSV', '/v1/parse?format=csv', 200, wide],
  ['100,000 columns, one misspelt', '/v1/parse?select=colunm%2012345', 422, wide],
  ['100,000 columns as a job', '/v1/jobs', 201, wide],
  ['schema of 100,000 fields', '/v1/parse', 200, wideSchema],
  ['schema of 100,000 rules', '/v1/parse', 200, boundedSchema],
  ['enum of 1,000,000 members', '/v1/parse', 200, hugeEnum],
  ['schema of large patterns', '/v1/parse', 200, () => withSchema('c0\na\n', patterns())],
  [
    'large patterns in the query',
    `/v1/parse?${new URLSearchParams({ schema: JSON.stringify({ fields: patterns() }) })}`,
    200,
    () => 'c0\na\n',
  ],
  [
    'form of 100,000 parts',
    '/v1/parse',
    200,
    () =>
      form(
        wide(),
        names().map((name) => ['select', name]),
      ),
  ],
  ['small file, 64 KiB of one name', '/v1/parse?header=true', 200, () => `${filled('a,', 63 * KiB)}a\n`],
  ['small file, types of 5,000 columns', '/v1/inspect?header=false', 200, () => `${filled('1,', 10 * KiB)}1\n`],
  [
    'small file, 4,000 null values',
    `/v1/parse?${listOf(4000, (index) => `nullValue=${1000 + index}`).join('&')}`,
    200,
    () => `a\n${filled('9999\n', 15 * KiB)}`,
  ],
  [
    'small file, 100,000 null values',
    '/v1/parse?types=infer',
    200,
    () =>
      form(
        `a\n${filled('1\n', 15 * KiB)}`,
        listOf(COLUMNS, (index) => ['nullValue', `n${index}`]),
      ),
  ],
  [
    'small file, 12,000 true values',
    '/v1/parse',
    200,
    () =>
      withSchema(`a\n${filled('0\n', 15 * KiB)}`, [
        { name: 'a', type: 'boolean', trueValues: listOf(12_000, () => 'y') },
      ]),
  ],
  [
    'small file of bad values',
    `/v1/parse?schema={"fields":[{"name":"a","type":"date","format":"any"}]}`,
    200,
    () => `a\n${filled('1\n', 15 * KiB)}`,
  ],
  ['16 MiB record of padding', '/v1/parse?trim=true&padded=true', 200, () => afterSample(`1,${filled(' ')}x\n`)],
  [
    '16 MiB record of lines in UTF-16',
    '/v1/parse',
    200,
    () => gzipSync(Buffer.from(`\ufeffa,b\n1,2\n1,"${filled('\n')}"\n`, 'utf16le')),
  ],
  ['form with 1 MiB of part headers', '/v1/parse', 400, () => form('a\n', [[filled('a', MiB), '']])],
  ['JSON: 16 MiB meta line', '/v1/write', 200, () => gzipSync(`{"meta":[${filled('{},')}{}]}\n`)],
  [
    'JSON: 16 MiB summary',
    '/v1/write',
    200,
    () => gzipSync(`{"meta":{"dialect":{},"columns":[{"name":"a"}]}}\n{"summary":{"a":[${filled('{},')}{}]}}\n`),
  ],
  ['JSON: 256 KiB of bad lines', '/v1/write?onError=skip', 200, () => `{"a":1}\n${filled('x\n', MiB / 4)}`],
  ['JSON: 8 MiB of empty rows', '/v1/write', 200, () => gzipSync(`{"a":1}\n${filled('{}\n', 8 * MiB)}`)],
  ['JSON: 100,000 keys', '/v1/write', 200, () => JSON.stringify(Object.fromEntries(names().map((name) => [name, 1])))],
  ['JSON: 16 MiB string', '/v1/write', 200, () => gzipSync(`{"a":"${filled('\\n')}"}\n`)],
  [
    'JSON: 16 MiB of nesting',
    '/v1/write',
    200,
    () => gzipSync(`{"a":${filled('[', RECORD_BYTES / 2)}${filled(']', RECORD_BYTES / 2)}}\n`),
  ],
];

export const HOSTILE_REQUESTS = REQUESTS.map(
  ([name, path, status, body]): HostileRequest => ({ name, path, status, body }),
);
