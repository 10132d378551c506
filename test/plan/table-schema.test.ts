import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compilePattern, estimateSteps } from '../../src/plan/values/text-pattern.js';
import { checked } from '../support/engine.js';
import { createJob, getRows, problemOf } from '../support/jobs.js';
import { postParse, readRowStream, runCommand, startService, temporaryFolder } from '../support/service.js';
import { inspectionOf, readColumn, schemaOf, streamOf } from '../support/typed-reading.js';

const dataOf = ({ records }) => records.map(({ data }) => data);
const query = (schema) => `schema=${encodeURIComponent(JSON.stringify(schema))}`;

const FILE = ' PRICE ;note;Item No\n"1,50";x;007\n2,5;y;8\n';
const SCHEMA = {
  fields: [
    { name: 'id', type: 'integer', aliases: ['sku', 'item no'] },
    { name: 'price', type: 'number', decimalChar: ',' },
  ],
};
const ROWS = [
  { id: 7, price: 1.5 },
  { id: 8, price: 2.5 },
];

test('fields find their columns by name or alias, and set the order and names', async () => {
  const stream = await streamOf(FILE, { schema: SCHEMA });
  expect(JSON.stringify(dataOf(stream))).toBe(JSON.stringify(ROWS));
  expect(stream.meta).toMatchObject({
    columns: [
      { name: 'id', label: 'Item No', type: 'integer' },
      { name: 'price', label: ' PRICE ', type: 'number' },
    ],
    sourceColumns: ['PRICE', 'note', 'Item No'],
    warnings: [],
  });
  expect(dataOf(await streamOf(FILE, { schema: SCHEMA, select: 'price', shape: 'array' }))).toEqual([[1.5], [2.5]]);
});

test('an exact name outweighs another case and an alias', async () => {
  const schema = { fields: [{ name: 'ID' }, { name: 'id', aliases: ['key'] }, { name: 'café' }] };
  const stream = await streamOf('key,id,ID,cafe\u0301\na,b,c,d\n', { schema, header: true });
  expect(dataOf(stream)).toEqual([{ ID: 'c', id: 'b', café: 'd' }]);
});

test('without a header fields go by position, unless column names the columns', async () => {
  const options = { schema: SCHEMA, header: false, delimiter: ';' };
  expect(dataOf(await streamOf('7;1,5;x\n', options))).toEqual([ROWS[0]]);
  expect(dataOf(await streamOf('1,5;7\n', { ...options, column: ['Price', 'SKU'] }))).toEqual([ROWS[0]]);
});

test('a missing column is null or its default, with a warning', async () => {
  const schema = { fields: [{ name: 'note' }, { name: 'tax', type: 'number', default: 0.2 }, { name: 'unit' }] };
  const stream = await streamOf(FILE, { schema, limit: 1 });
  expect(dataOf(stream)).toEqual([{ note: 'x', tax: 0.2, unit: null }]);
  expect(stream.meta.warnings).toEqual([
    { code: 'missing_columns', message: expect.stringContaining('"tax", "unit"') },
  ]);
});

test('a schema with no fields is good for an empty file alone', async () => {
  const { schema } = await inspectionOf('');
  expect((await streamOf('', { schema })).summary).toMatchObject({ rows: 0, done: true });
  await expect(streamOf(FILE, { schema })).rejects.toMatchObject({ code: 'invalid_option' });
});

test('a misfit is a bad record with its column, value and position', async () => {
  const { records, summary } = await streamOf('sku;price\n1;"a\né"\n2;3\n', { schema: SCHEMA, header: true });
  const message = expect.stringMatching(/^Column "price": "a\\né" is not a number\./);
  expect(records).toEqual([
    {
      start: 10,
      end: 19,
      line: 2,
      error: { code: 'bad_value', message, column: 'price', value: 'a\né', raw: '1;"a\né"' },
    },
    { start: 19, end: 23, line: 4, data: { id: 2, price: 3 } },
  ]);
  expect(summary).toMatchObject({ rows: 1, errors: 1 });
});

test.each([
  ['{', 'not JSON'],
  [[], 'must be an object'],
  [{}, 'no fields'],
  [{ fields: [{ type: 'string' }] }, 'field 1 has no name'],
  [{ fields: [{ name: 'a' }, { name: 'a' }] }, 'Two fields are named "a"'],
  [
    {
      fields: [
        { name: 'a', aliases: ['x'] },
        { name: 'b', aliases: [' X'] },
      ],
    },
    'alias " X"',
  ],
  [{ fields: [{ name: 'a' }, { name: 'b', aliases: ['A'] }] }, 'alias "A"'],
  [{ ...schemaOf({}), primaryKey: 'v' }, '"primaryKey"'],
  [{ ...schemaOf({}), uniqueKeys: [['v']] }, '"uniqueKeys"'],
  [{ ...schemaOf({}), foreignKeys: [{ fields: 'v' }] }, '"foreignKeys"'],
  [{ ...schemaOf({}), fieldsMatch: 'exact' }, '"fieldsMatch"'],
  [{ ...schemaOf({}), decimalChar: ',' }, '"decimalChar", which Rowmark does not apply. Put it on a field'],
  [schemaOf({ type: 'geopoint' }), 'type "geopoint"'],
  [schemaOf({ type: 'number', affixes: ['$'] }), '"bareNumber"'],
  [schemaOf({ categories: ['a'] }), '"categories"'],
  [schemaOf({ required: true }), '"constraints"'],
  [schemaOf({ alias: ['a'] }), 'Did you mean "aliases"?'],
  [schemaOf({ constraints: { unique: true } }), '"unique"'],
  [schemaOf({ type: 'number', constraints: { exclusiveMinimum: 0 } }), '"exclusiveMinimum"'],
  [schemaOf({ constraints: { minimum: 1 } }), 'does not apply to the type string'],
  [schemaOf({ constraints: { minLength: -1 } }), 'minLength -1'],
  [schemaOf({ constraints: { pattern: '(?=a)a' } }), 'look-around'],
  [schemaOf({ constraints: { pattern: 'a{1000}'.repeat(50) } }), 'too large'],
  [schemaOf({ type: 'integer', format: 'currency' }), 'format "currency"'],
  [schemaOf({ type: 'date', format: '%Y-%U' }), 'format "%Y-%U"'],
  [schemaOf({ type: 'date', format: '%d.%m.' }), 'no year'],
  [schemaOf({ type: 'time', format: '%I:%M' }), '%p'],
  [schemaOf({ type: 'time', format: 'HH:mm tt' }), '12 hours are hh'],
  [schemaOf({ type: 'date', format: 'dd/mm/yyyy' }), 'the month is MM'],
  [schemaOf({ type: 'date', format: '%Y-%M-%d' }), 'the month is MM'],
  [schemaOf({ type: 'time', format: 'HH:MM' }), 'minutes are mm'],
  [schemaOf({ type: 'time', format: 'HH:mm:SS' }), 'seconds are ss'],
  [schemaOf({ constraints: { pattern: `(?i)${'[B-\\x{ffff}]'.repeat(30)}` } }), 'slow to compile'],
  [schemaOf({ constraints: { pattern: `(?si:${'[B-😀]'.repeat(30)})` } }), 'slow to compile'],
  [schemaOf({ constraints: { pattern: '\\pL'.repeat(1200) } }), 'slow to compile'],
  [schemaOf({ type: 'time', unit: 'ms' }), 'unit "ms"'],
  [schemaOf({ type: 'number', decimalChar: ',', groupChar: ',' }), 'same decimalChar and groupChar'],
  [schemaOf({ type: 'number', groupChar: '0' }), 'groupChar "0"'],
  [schemaOf({ type: 'integer', default: 'none' }), 'default "none"'],
  [schemaOf({ type: 'integer', constraints: { maximum: 2 ** 60 } }), 'Write it as a string'],
  [schemaOf({ missingValues: [-99] }), 'missingValues [-99]'],
])('refuses %j, and says why', (schema, words) => {
  const refusal = { code: 'invalid_option', message: expect.stringContaining(words) };
  expect(() => checked({ schema })).toThrow(expect.objectContaining(refusal));
});

test.each([
  'a{900}b{50,}',
  '(ab(c{10}|d)){0,80}',
  '(abcdefghij)*(?i){99}',
  '[)(\\]{]{900}',
  '\\x{1000}\\({900}',
  '(\\Q)))\\E){300}',
])('knows about how large %s is without compiling it', (pattern) =>
  expect(Math.abs(Math.log2(estimateSteps(pattern) / compilePattern(pattern).programSize()))).toBeLessThan(2),
);

test('refuses patterns that are too large together', () => {
  const fields = Array.from({ length: 200 }, (_, index) => ({
    name: `f${index}`,
    constraints: { pattern: 'a{1000}' },
  }));
  expect(() => checked({ schema: { fields } })).toThrow(/"f99" has a pattern that is too large, together/);
});

test('lets pass what only describes, or changes nothing', async () => {
  const notes = { title: 'V', description: 'd', example: 1, rdfType: 'x', unit: 'kg', units: 'kg', bareNumber: true };
  const field = { type: 'number', format: 'default', default: null, constraints: { unique: false }, ...notes };
  const schema = { ...schemaOf(field), $schema: 'x', name: 's', version: '1', primaryKey: [], fieldsMatch: 'partial' };
  expect(dataOf(await streamOf('v\n1\n', { schema }))).toEqual([{ v: 1 }]);
});

test('the route answers 400 to a schema that it cannot apply, and 422 to a file that cannot fit', async () => {
  const { url } = await startService();
  const refusalOf = (field, more = '') => problemOf(postParse(url, FILE, `${query({ fields: [field] })}${more}`));
  expect(await refusalOf({ name: 'note', constraints: { unique: true } })).toMatchObject({
    status: 400,
    option: 'schema',
  });
  expect(await refusalOf({ name: 'tax', constraints: { required: true } })).toMatchObject({
    status: 422,
    code: 'missing_column',
    column: 'tax',
  });
  expect(await refusalOf({ name: 'note', type: 'date' }, '&onError=fail')).toMatchObject({
    status: 422,
    code: 'bad_value',
    column: 'note',
    start: 21,
  });
});

test("a job's rows take types at each read, from any offset", async () => {
  const { url } = await startService();
  const plain = await createJob(url, FILE);
  const typed = await createJob(url, FILE, query(SCHEMA));
  const inferred = { PRICE: 2.5, note: 'y', 'Item No': '8' };
  expect(dataOf(await getRows(plain, query(SCHEMA)))).toEqual(ROWS);
  expect(dataOf(await getRows(plain, 'types=infer&from=34'))).toEqual([inferred]);
  expect(dataOf(await getRows(typed))).toEqual(ROWS);
  expect(dataOf(await getRows(typed, 'types=infer&from=34'))).toEqual([inferred]);
  expect(dataOf(await getRows(typed, 'types=string&from=34'))).toEqual([{ ...inferred, PRICE: '2,5' }]);
});

test("a read's dateOrder settles what its job could not", async () => {
  const { url } = await startService();
  const job = await createJob(url, 'n,day\n1,03/04/2024\n', 'types=infer');
  expect(dataOf(await getRows(job))).toEqual([{ n: 1, day: '03/04/2024' }]);
  expect(dataOf(await getRows(job, 'dateOrder=dmy'))).toEqual([{ n: 1, day: '2024-04-03' }]);
});

test("a read's types replace those that its job inferred", async () => {
  const { url } = await startService();
  const job = await createJob(url, 'n,price\n1,$4.50\n', 'types=infer');
  expect(dataOf(await getRows(job, 'types=human'))).toEqual([{ n: 1, price: 4.5 }]);
  expect(dataOf(await getRows(job))).toEqual([{ n: 1, price: '$4.50' }]);
});

test('the command takes a schema as text or from a file, and infers', async () => {
  const path = join(temporaryFolder(), 'schema.json');
  writeFileSync(path, JSON.stringify(SCHEMA));
  const rowsWith = async (...flags) => dataOf(readRowStream((await runCommand(['parse', '-', ...flags], FILE)).stdout));
  const [fromText, fromFile, inferred] = await Promise.all([
    rowsWith('--schema', JSON.stringify(SCHEMA)),
    rowsWith('--schema', path),
    rowsWith('--types', 'infer', '--limit', '1'),
  ]);
  expect([fromText, fromFile, inferred]).toEqual([ROWS, ROWS, [{ PRICE: 1.5, note: 'x', 'Item No': '007' }]]);
});

test('only a schema with a pattern loads the engine for patterns', async () => {
  const loadsEngine = async (constraints) => {
    const words = ['parse', '-', '--schema', JSON.stringify({ fields: [{ name: 'note', constraints }] })];
    return (await runCommand(words, FILE, { NODE_DEBUG: 'module,esm' })).stderr.includes('re2js');
  };
  expect(await Promise.all([loadsEngine({ maxLength: 1 }), loadsEngine({ pattern: '.' })])).toEqual([false, true]);
});

test('takes a pattern that ignores case over wide ranges', async () => {
  const schema = schemaOf({ constraints: { pattern: '(?i)[a-z\\p{Greek}\\x{80}-\\x{10ffff}]+' } });
  expect(await readColumn(['Aé漢', 'a1'], { schema })).toEqual(['"Aé漢"', expect.stringContaining('does not match')]);
});
