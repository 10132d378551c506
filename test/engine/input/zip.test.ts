import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { GiB, MiB } from '../../../src/base/units.js';
import { inspect } from '../../../src/engine/inspection.js';
import { checked, engineParse, engineWith, sourceOf } from '../../support/engine.js';
import { numberedFile } from '../../support/numbered-file.js';
import { zipOf } from '../../support/zip.js';

const TABLE = 'id,name\n1,Ada\n2,Grace\n';
const OTHER = 'city,size\nOslo,7\n';
const SETTINGS = { workers: 1 };

/** Made from `TABLE` by Info-ZIP with `-fz`, into a pipe, with `-P`, and by Python's zipfile with bzip2. */
const fixture = (name: string) => readFileSync(new URL(`../../fixtures/zip/${name}.zip`, import.meta.url));

const inspected = async (file: Buffer, options = {}, settings: object = SETTINGS) =>
  JSON.parse(String(await inspect(engineWith(settings), sourceOf(file), checked(options))));

const failureOf = (...given: Parameters<typeof inspected>) => inspected(...given).catch((error) => error);

test.each([
  ['a deflated entry', zipOf({ 'a.csv': TABLE })],
  ['a stored entry', zipOf({ 'a.csv': TABLE }, { method: 0 })],
  ['ZIP64', fixture('zip64')],
  ['an entry with a data descriptor', fixture('streamed')],
  ['an entry in bzip2', fixture('bzip2')],
  ['gzip in an archive', zipOf({ 'a.csv.gz': gzipSync(TABLE) })],
  ['an archive in gzip', gzipSync(zipOf({ 'a.csv': TABLE }))],
  ['a table whose name leaves its folder', zipOf({ '../../a.csv': TABLE })],
  ['a text file beside a README', zipOf({ 'README.txt': 'Hello', 'export.txt': TABLE })],
  [
    'a table among clutter',
    zipOf({
      'out/': '',
      '__MACOSX/out/a.csv': 'x',
      'out/._a.csv': 'x',
      '.git/b.csv': 'x',
      'out/~$a.xlsx': 'x',
      'out/logo.PNG': 'x',
      LICENSE: 'x',
      'out/a.CSV': TABLE,
    }),
  ],
])('reads %s as the plain file, with no warning', async (_, file) => {
  const { preview, warnings } = await inspected(Buffer.from(TABLE));
  expect(preview).toHaveLength(2);
  expect(await inspected(file)).toMatchObject({ preview, warnings });
});

test('several tables need entry, which takes a whole name or a unique last part', async () => {
  const file = zipOf({ 'x/a.csv': TABLE, 'y/a.csv': OTHER, 'y/cafe\u0301.csv': OTHER, 'README.md': '' });
  const entries = [{ name: 'x/a.csv', size: TABLE.length }, { name: 'y/a.csv' }, { name: 'y/cafe\u0301.csv' }];
  const message = expect.stringContaining('"x/a.csv", "y/a.csv"');
  expect(await failureOf(file)).toMatchObject({ code: 'entry_required', message, details: { entries } });
  expect(await inspected(file, { entry: 'x/a.csv' })).toMatchObject({ sourceColumns: ['id', 'name'], entries });
  expect((await inspected(file, { entry: 'café.csv' })).dialect.entry).toBe('y/cafe\u0301.csv');
  expect((await failureOf(file, { entry: 'a.csv' })).code).toBe('entry_required');
  expect(await failureOf(file, { entry: 'z.csv' })).toMatchObject({ code: 'unknown_entry', details: { entries } });
});

test('warns of an entry that may be a second table, and of entry or sheet for a plain file', async () => {
  const { warnings } = await inspected(zipOf({ 'a.csv': TABLE, 'b.txt': OTHER }));
  expect(warnings).toEqual([{ code: 'other_entries', message: expect.stringContaining('"b.txt"') }]);
  const plain = await inspected(Buffer.from(TABLE), { entry: 'a.csv', sheet: '1' });
  expect(plain.warnings.map(({ code }) => code)).toEqual(['option_unused', 'option_unused']);
});

test('the reported dialect reads the same entry again, or the rest of its text', async () => {
  const file = zipOf({ 'a.csv': TABLE, 'b.csv': OTHER });
  const { dialect, preview, sourceColumns } = await inspected(file, { entry: 'a.csv' });
  expect((await inspected(file, dialect)).preview).toEqual(preview);
  const { start: base, line: baseLine } = preview[1];
  const rest = await inspected(Buffer.from(TABLE.slice(base)), { ...dialect, column: sourceColumns, base, baseLine });
  expect(rest).toMatchObject({ preview: preview.slice(1), warnings: [] });
});

test.each([
  ['is encrypted', fixture('encrypted')],
  ['Deflate64', zipOf({ 'a.csv': TABLE }, { method: 9 })],
  ['has no files', zipOf({})],
  ['"logo.png"', zipOf({ 'logo.png': 'x' })],
  ['another ZIP archive', zipOf({ 'inner.zip': zipOf({ 'a.csv': TABLE }) })],
  ['xlsb', zipOf({ 'xl/workbook.bin': 'x' })],
  ['ods', zipOf({ mimetype: 'application/vnd.oasis.opendocument.spreadsheet', 'content.xml': '' })],
  ['docx', zipOf({ 'word/document.xml': '' })],
])('refuses what it cannot read, and says why: %s', async (words, file) => {
  expect(await failureOf(file)).toMatchObject({ code: 'unsupported_format', message: expect.stringContaining(words) });
});

test.each([0, 8])('with method %i, every cut fails, and no damaged byte gives other rows', async (method) => {
  const file = zipOf({ 'a.csv': TABLE }, { method });
  const rowsOf = ({ lines }) => lines.slice(1);
  const expected = rowsOf(await engineParse(file, {}, SETTINGS));
  for (let at = 4; at < file.length; at++) {
    expect((await engineParse(file.subarray(0, at), {}, SETTINGS)).failure?.code).toBe('bad_archive');
    const outcome = await engineParse(Buffer.from(file.with(at, file[at] ^ 0x11)), {}, SETTINGS);
    if (!outcome.failure) expect(rowsOf(outcome), `byte ${at}`).toEqual(expected);
  }
});

test('a damaged count of entries cannot hide a second table', async () => {
  const file = zipOf({ 'a.csv': TABLE, 'b.csv': OTHER });
  file.writeUInt16LE(1, file.length - 12);
  expect((await failureOf(file)).code).toBe('bad_archive');
});

test('damage past the sample ends the parse with a failure', async () => {
  const file = zipOf({ 'a.csv': numberedFile(3000) }, { method: 0 });
  file[file.length - 500] ^= 1;
  const { lines, failure } = await engineParse(file, {}, SETTINGS);
  expect([lines.length > 1, failure?.code]).toEqual([true, 'bad_archive']);
});

// These entries only list a large size, so one that passes the limit then fails as damaged.
test('allows the ratio of a sparse table in Deflate, but not that of one repeated byte', async () => {
  const incompressible = { 'a.csv': randomBytes(MiB / 2) };
  expect((await failureOf(zipOf(incompressible, { size: (850 * MiB) / 2 }))).code).toBe('bad_archive');
  expect((await failureOf(zipOf(incompressible, { size: (1025 * MiB) / 2 }))).code).toBe('archive_too_large');
});

test('measures the ratio from the outermost layer', async () => {
  const archive = zipOf({ 'a.csv': 'a\n'.repeat(MiB / 4) }, { method: 0, size: 300 * MiB });
  expect((await failureOf(archive)).code).toBe('bad_archive');
  expect((await failureOf(gzipSync(archive))).code).toBe('archive_too_large');
});

test('refuses an archive past a limit by its directory, and an entry that outgrows its listed size', async () => {
  expect((await failureOf(zipOf({ 'a.csv': TABLE }, { size: GiB }))).code).toBe('archive_too_large');
  const large = zipOf({ 'a.csv': TABLE.repeat(MiB / 8) });
  expect((await failureOf(large, {}, { maxUploadBytes: MiB })).code).toBe('upload_too_large');
  expect((await failureOf(zipOf({ 'a.csv': TABLE.repeat(MiB / 8) }, { size: 100 }))).code).toBe('bad_archive');
  const crowded = fixture('zip64');
  crowded.writeUInt32LE(100_001, crowded.indexOf('PK\x06\x06') + 32);
  expect((await failureOf(crowded)).code).toBe('archive_too_large');
});
