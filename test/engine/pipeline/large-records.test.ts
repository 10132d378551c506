import { expect, test } from 'vitest';
import { KiB, MiB } from '../../../src/base/units.js';
import { Arena } from '../../../src/engine/runtime/arena.js';
import { MemoryBudget } from '../../../src/engine/runtime/memory-budget.js';
import { heapBytesInUse } from '../../../workers/memory/heap.js';
import { engineParse, expectAgreement, STATED } from '../../support/engine.js';

const settings = { workers: 2 };
const summaryOf = ({ lines }) => lines.at(-1).summary;

test('writes output thousands of times the size of its input', async () => {
  const file = Buffer.from(`${'n'.repeat(20 * KiB)},${'m'.repeat(20 * KiB)}\n${'1,\n'.repeat(300)}`);
  expect(summaryOf(await expectAgreement(file, STATED, settings)).rows).toBe(300);
  await expectAgreement(file, { ...STATED, limit: 250 }, settings);
  await expectAgreement(Buffer.from(file.toString(), 'utf16le'), { ...STATED, encoding: 'utf-16le' }, settings);
});

test('reads records of more than 4 MiB in more parses at once than may hold them', async () => {
  // A limit this high leaves two turns for large blocks.
  const generous = { workers: 2, maxRecordBytes: 40 * MiB };
  const parses = ['a', 'b\r\n', '"😗', '\x01def'].map(async (unit) => {
    const value = unit.repeat((4.5 * MiB) / Buffer.byteLength(unit));
    const record = `1,"${value.replaceAll('"', '""')}"\n`;
    const { lines } = await engineParse(Buffer.from(`id,text\n${record}2,x\n`), STATED, generous);
    const end = 8 + Buffer.byteLength(record);
    expect(lines[1].data.text === value).toBe(true);
    expect(lines[2]).toEqual({
      start: end,
      end: end + 4,
      line: 1 + record.split('\n').length,
      data: { id: '2', text: 'x' },
    });
  });
  await Promise.all(parses);
  expect(heapBytesInUse()).toBe(0);
});

test('makes only huge blocks wait while another parse holds the last turn', async () => {
  const budget = new MemoryBudget({ workers: 2, chunkBytes: 512 * KiB, maxRecordBytes: 80 * MiB });
  const [slow, modest, huge] = [new Arena(budget), new Arena(budget), new Arena(budget)];
  await slow.allocate(20 * MiB);
  const served: string[] = [];
  const waits = [
    huge.allocate(20 * MiB).then(() => served.push('huge')),
    modest.allocate(10 * MiB).then(() => served.push('modest')),
  ];
  await new Promise(setImmediate);
  expect(served).toEqual(['modest']);
  await slow.close();
  await Promise.all(waits);
  await Promise.all([modest.close(), huge.close()]);
  expect(heapBytesInUse()).toBe(0);
});

test.each([
  ['control characters', '\x01', {}],
  ['bytes read as windows-1252', '\x80', { invalidBytes: 'windows-1252' }],
  ['replaced bytes', '\xff', { invalidBytes: 'replace' }],
  ['bad bytes', '\xff', {}],
  ['surplus fields', ',\x01', { ragged: 'allow' }],
])('has room for the output of records that are all %s', async (_, unit, options) => {
  const file = Buffer.from(`a,b\n${`1,${unit.repeat(40_000)}\n`.repeat(3)}`, 'latin1');
  await expectAgreement(file, { ...STATED, ...options }, { workers: 2, chunkBytes: 300 });
});

test('reads rows of thousands of columns', async () => {
  const row = `${Array.from({ length: 5000 }, (_, index) => (index % 7 ? '' : index)).join(',')}\n`;
  await expectAgreement(
    Buffer.from(`${row}${row}${row.trim()},${row}${row}`),
    { ...STATED, fieldCount: 5000 },
    settings,
  );
});

test.each([
  ['"x\n', 'bad_quote'],
  ['a,"b\n', 'bad_quote'],
  ['a"\n', 'field_count'],
])('loses one record to each stray quote in a file of nothing but %j', async (line, code) => {
  const file = Buffer.from(`a,b\n${line.repeat(300_000)}`);
  const counted = await engineParse(file, { ...STATED, onError: 'skip' }, settings);
  expect(summaryOf(counted)).toMatchObject({ rows: 0, errors: 300_000, next: file.length, done: true });
  const last = await engineParse(file, { ...STATED, from: file.length - line.length }, settings);
  expect(last.lines[1]).toMatchObject({ line: 300_001, error: { code, raw: line.trim() } });
});

test('gives the rows before a record that is too large, once past the sample', async () => {
  const file = Buffer.from(`a,b\n${`1,${'x'.repeat(997)}\n`.repeat(1100)}2,${'y'.repeat(5000)}\n3,z\n`);
  const { lines, failure } = await engineParse(file, STATED, { workers: 2, maxRecordBytes: 4 * KiB });
  expect(lines).toHaveLength(1 + 1100);
  expect(failure).toEqual({ code: 'record_too_large', start: 4 + 1100 * 1000 });
  expect(heapBytesInUse()).toBe(0);
});

test.each([
  ['shift_jis', '8989'],
  ['euc-jp', '8fb0a1a4a2'],
  ['gb18030', '81308130d6d0'],
  ['gb18030', '8130d6d0813081308130'],
  ['big5', 'a4a4'],
])('cuts long %s text with no ASCII in it between characters', async (encoding, unit) => {
  const file = Buffer.concat([Buffer.from('a,b\n1,"\n2,'), Buffer.from(unit.repeat(200), 'hex'), Buffer.from('\r3,c')]);
  const options = { ...STATED, encoding, invalidBytes: 'replace' };
  await expectAgreement(file, options, { workers: 2, chunkBytes: 65 }, [1, 2, 7, 100]);
  await expectAgreement(file, options, { workers: 2, chunkBytes: 64, maxRecordBytes: 64 });
});

test.each([64, 150, 512 * KiB])(
  'refuses a footer over the record limit with chunks of %i bytes',
  async (chunkBytes) => {
    const file = Buffer.from(`a,b\n${'1234,6789\n'.repeat(11)}`);
    const limited = { workers: 1, chunkBytes, maxRecordBytes: 100 };
    await expectAgreement(file, { ...STATED, skipFooter: 10 }, limited);
    expect((await engineParse(file, { ...STATED, skipFooter: 11 }, limited)).failure.code).toBe('footer_too_large');
  },
);
