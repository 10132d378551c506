import { expect, test } from 'vitest';
import type { Options } from '../../src/client/index.js';
import { findSetAside } from '../../src/console/set-aside.js';
import { parse } from '../../src/index.js';
import { encoderOf } from '../../src/plan/options/encodings.js';

async function setAsideOf(text: string, options: Options) {
  const file = Buffer.from(encoderOf(options.encoding ?? 'utf-8')(text) ?? []);
  const rows = parse(file, options);
  const records = [];
  for await (const record of rows) records.push(record);
  if (!rows.summary || !rows.meta) throw new Error('The parse did not end.');
  const read = async (start: number, end: number) => file.subarray(start, end);
  const lines = await findSetAside({ ...rows.summary, from: 0, records }, rows.meta.dialect, read);
  return lines.map(({ line, kind, text }) => [line, kind, text]);
}

test.each(['utf-8', 'utf-16le', 'utf-16be', 'shift_jis'])('numbers and decodes the lines in %s', async (encoding) => {
  // In UTF-16, 上 has the byte of a line feed.
  const file = '売上表\r\n\r\nid,"a\r\nb"\r\n1,"x\r\ny"\r\n# 上\r\n2,z\r\n\r\n以上';
  expect(await setAsideOf(file, { encoding, skipLines: 2, header: true, comment: '#', skipFooter: 1 })).toEqual([
    [1, 'title', '売上表'],
    [3, 'header', 'id,"a'],
    [4, 'header', 'b"'],
    [7, 'skipped', '# 上'],
    [10, 'footer', '以上'],
  ]);
});

test('finds nothing in a clean file', async () => {
  expect(await setAsideOf('\ufeffid,name\n1,a\n\n2,b\n', { header: true })).toEqual([]);
});

test('says where it leaves out the rest of a long gap', async () => {
  const lines = await setAsideOf(`id,name\n1,a\n${'# note\n'.repeat(20_000)}2,b\n`, { header: true, comment: '#' });
  expect(lines).toHaveLength(101);
  expect(lines.at(-1)).toEqual([undefined, 'more', 'More lines were set aside.']);
});
