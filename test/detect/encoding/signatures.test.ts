import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { refuseKnownFormats } from '../../../src/detect/encoding/signatures.js';
import { encode } from '../../support/encode.js';
import { engineParse } from '../../support/engine.js';

const raw = (text) => Buffer.from(text, 'latin1');
const zipOf = (...parts) => parts.map((part) => `PK\x03\x04\x14${'\0'.repeat(25)}${part}`).join('');

test.each([
  ['zip', zipOf('orders.csv')],
  ['zip', `PK\x05\x06${'\0'.repeat(18)}`],
  ['xls', '\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0'],
  ['xls', '\x09\x04\x06\0\0\0\x10\0'],
  ['parquet', 'PAR1\x15\x04\x15\x30\x15\x2e'],
  ['parquet', 'PAR1\x15\0\x15\x5c'],
  ['arrow', 'ARROW1\0\0\xff\xff\xff\xff'],
  ['arrow', '\xff\xff\xff\xff\xa8\0\0\0\x10\0\0\0'],
  ['sqlite', 'SQLite format 3\0\x10\0'],
  ['pdf', '%PDF-1.7\r\n%\xb5\xb5'],
  ['png', '\x89PNG\r\n\x1a\n\0\0\0\rIHDR'],
  ['jpeg', '\xff\xd8\xff\xe0\0\x10JFIF\0'],
  ['jpeg', '\xff\xd8\xff\xe1\x5a\x3cExif\0\0'],
  ['gif', 'GIF89a\x40\x01\xf0\0\xf7\0\0'],
  ['webp', 'RIFF\x24\x10\0\0WEBPVP8 '],
  ['tiff', 'II*\0\x08\0\0\0'],
  ['tiff', 'MM\0*\0\0\0\x08'],
  ['bmp', 'BM\x36\x10\0\0\0\0\0\0\x36\0\0\0\x28\0\0\0'],
  ['tar', `${'orders.csv'.padEnd(257, '\0')}ustar\x0000`],
  ['tar', `${'orders.csv'.padEnd(257, '\0')}ustar  \0`],
  ['7z', '7z\xbc\xaf\x27\x1c\0\x04'],
  ['rar', 'Rar!\x1a\x07\x01\0'],
  ['bzip2', 'BZh91AY&SY\x12'],
  ['xz', '\xfd7zXZ\0\0\x04'],
  ['zstd', '\x28\xb5\x2f\xfd\x24'],
  ['lz4', '\x04\x22\x4d\x18\x64'],
  ['gzip', gzipSync('a,b\n').toString('latin1')],
])('refuses %s, naming it and the way out', (format, start) => {
  const message = expect.stringMatching(new RegExp(`${format}.*send`, 'i'));
  expect(() => refuseKnownFormats(raw(start))).toThrow(
    expect.objectContaining({ code: 'unsupported_format', details: { format }, message }),
  );
});

test.each([
  ...['PK', 'BM', 'BMI', 'PAR1', 'GIF8', 'GIF89a', 'BZh', 'BZh9', 'II*', 'MM', 'RIFF', 'Rar!', '7z', 'ARROW1'],
  ...['%PDF', '%PDF-1.4 share', 'SQLite format 3', 'ustar', '\0', 'ÿØÿà'],
])('reads a table whose first name is %j', (name) => {
  for (const encoding of ['utf-8', 'windows-1252', 'utf-16le', 'utf-16be']) {
    for (const delimiter of [',', '\t', '\n']) {
      const file = encode(`${name}${delimiter}b\n${`1${delimiter}2\n`.repeat(100)}`, encoding);
      expect(() => refuseKnownFormats(file)).not.toThrow();
    }
  }
});

test('refuses a workbook whatever encoding is stated', async () => {
  const { failure } = await engineParse(raw('\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0'), { encoding: 'utf-8' }, {});
  expect(failure.code).toBe('unsupported_format');
});
